import type { Contract } from '../../model/dialect.ts';
import type { Constant, NamedType, RpcFunction } from '../../model/schema.ts';
import { type Field, typeName } from '../../model/type.ts';
import type { Fields } from '../../model/value.ts';
import { definedFields } from '../../model/value.ts';
import { fieldsOf } from '../../project/arguments.ts';
import { formatAnyJson, formatJson, jsonString } from '../../values/format-json.ts';
import { exampleOf } from './example.ts';
import { keywordOf } from './tables.ts';

const fieldJson = ({ name, type, id, doc }: Field): Fields => definedFields({ name, type: typeName(type), id, doc });

export function functionJson(fn: RpcFunction, contract: Contract): string {
  const { service, name, id, clientStreams, deviceStreams, oneWay, doc } = fn;
  return formatAnyJson(
    definedFields({
      kind: 'function',
      service: service.words.join(' '),
      serviceId: service.id,
      function: name,
      id,
      params: fieldsOf(fn.params).map(fieldJson),
      returns: oneWay ? [] : fieldsOf(fn.returns).map(fieldJson),
      clientStreams: clientStreams === true,
      deviceStreams: deviceStreams === true,
      doc,
      example: `rpcc ${exampleOf(fn, contract)}`,
    }),
  );
}

export function typeJson(named: NamedType): string {
  const { name, type, doc } = named;
  const fields = type.kind === 'struct' ? type.fields : type.kind === 'union' ? type.branches : undefined;
  const members =
    'members' in type ? type.members.map((member) => ({ name: member.name, value: member.value })) : undefined;
  return formatAnyJson(
    definedFields({ kind: 'type', name, keyword: keywordOf(named), fields: fields?.map(fieldJson), members, doc }),
  );
}

export function constantJson({ name, type, value }: Constant): string {
  return `{"kind":"constant","name":${jsonString(name)},"type":${jsonString(typeName(type))},"value":${formatJson(type, value)}}`;
}
