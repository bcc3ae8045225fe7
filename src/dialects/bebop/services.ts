import type { LoadContext } from '../../model/dialect.ts';
import { createService, type RpcFunction, type Service } from '../../model/schema.ts';
import { EMPTY_STRUCT, type StructType, type Type, typeName } from '../../model/type.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { isHttpUrl } from '../../transports/url.ts';
import { readDecorators } from './decorators.ts';
import { methodId } from './method-id.ts';
import { STRING } from './scalars.ts';
import type { SignatureTexts } from './signature.ts';
import type { Method, NumberedFunction, ServiceNode, TypeNode } from './tree.ts';
import { FAULTY, refuseRepeatedNames, type TypeTable } from './types.ts';

type ProtocolName = 'datagram' | 'tempo';

type Member = Omit<RpcFunction, 'service'>;

const returning = (type: Type): StructType => ({ kind: 'struct', fields: [{ name: 'value', type }] });

const SERVICE_NAME: Member = {
  name: 'serviceName',
  id: 0,
  doc: 'Asks which service is at the other end.',
  params: EMPTY_STRUCT,
  returns: returning(STRING),
  builtIn: true,
};

/** The one that was asked for, or the one that the services are written for; with both kinds, the URL decides. */
export function chooseProtocol(
  nodes: readonly ServiceNode[],
  { protocol, url = '' }: LoadContext,
): ProtocolName | undefined {
  if (protocol !== undefined || nodes.length === 0) return protocol as ProtocolName | undefined;
  const written = new Set(nodes.flatMap(({ functions }) => functions.map((fn) => fn.protocol)));
  if (written.size === 1) return [...written][0];
  return isHttpUrl(url) ? 'tempo' : 'datagram';
}

interface ServiceContext {
  readonly types: TypeTable;
  readonly signatures: SignatureTexts;
  readonly protocol: ProtocolName | undefined;
  readonly diagnostics: Diagnostics;
}

export function resolveService(node: ServiceNode, context: ServiceContext): Service {
  const { diagnostics } = context;
  const { name, location, functions } = node;
  const protocol = functions[0]?.protocol ?? context.protocol;
  refuseRepeatedNames(functions, diagnostics);
  const members = functions.map((fn): Member => {
    if (fn.protocol !== protocol) {
      diagnostics.error(fn.location, `${name} mixes numbered functions with Tempo methods`, 'Make it two services.');
    }
    if (fn.protocol === 'datagram' && fn.name === SERVICE_NAME.name) {
      diagnostics.error(fn.location, `every numbered service has ${fn.name} already`);
    }
    const { doc } = readDecorators(fn, 'a function', ['deprecated'], diagnostics);
    const shape = fn.protocol === 'datagram' ? numberedFunction(fn, context) : method(fn, name, context);
    return { name: fn.name, doc, location: fn.location, ...shape };
  });
  diagnostics.refuseRepeats(
    members,
    ({ id }) => id,
    (member, earlier) => `${member.name} has the id ${member.id}, as ${earlier.name} does`,
  );
  const all = protocol === 'datagram' ? [SERVICE_NAME, ...members] : members;
  const unusable = `it is written for --protocol ${protocol}, not ${context.protocol}`;
  const { doc } = readDecorators(node, 'a service', ['deprecated'], diagnostics);
  return createService(
    { name, words: [name], doc, location },
    protocol === context.protocol ? all : all.map((member) => ({ ...member, unusable })),
  );
}

function numberedFunction(fn: NumberedFunction, { types, signatures }: ServiceContext): Omit<Member, 'name'> {
  const params: StructType = { kind: 'struct', fields: types.fields(fn.params) };
  const returns = fn.returns ? returning(types.resolve(fn.returns)) : EMPTY_STRUCT;
  const isSigned = signatures.of({ params, returns }) !== undefined;
  const unusable = isSigned ? undefined : 'a type in it is recursive or too large, so it has no signature';
  return { id: fn.opcode, params, returns, unusable };
}

function method(fn: Method, service: string, { types, diagnostics }: ServiceContext): Omit<Member, 'name'> {
  const record = (node: TypeNode): Type => {
    const type = types.resolve(node);
    if (type !== FAULTY && type.kind !== 'struct' && type.kind !== 'union') {
      diagnostics.error(node.location, `expected a struct, message or union, got ${typeName(type)}`);
    }
    return type;
  };
  const { clientStreams, deviceStreams } = fn;
  const id = methodId(service, fn.name);
  return { id, params: record(fn.request), returns: record(fn.response), clientStreams, deviceStreams };
}
