import type { Contract } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { Constant, NamedType, RpcFunction, Service, UnusableType } from '../../model/schema.ts';
import { type Field, membersOf, type Type, typeName } from '../../model/type.ts';
import { fieldsOf } from '../../project/arguments.ts';
import { formatScalar } from '../../render/scalar.ts';
import { foldRows, formatTable, type Rows } from '../../render/table.ts';
import { describeKind, describeMembers, describeRange, describeSize, summaryOf } from '../../render/type-text.ts';
import { cutTo } from '../../render/width.ts';
import { escapeText } from '../../text/escape.ts';
import { formatJson } from '../../values/format-json.ts';
import type { Output } from '../terminal.ts';
import { exampleOf } from './example.ts';

/** In an overview; `describe` shows all. */
const WIDEST_CELL = 48;

/** A table without the columns that are empty. */
function table(head: readonly string[], rows: Rows, { style, width }: Output): string {
  if (rows.length === 0) return '';
  const used = head.map((_, column) => rows.some((row) => row[column]));
  const keep = (row: readonly string[]): string[] => row.filter((_, column) => used[column]).map(escapeText);
  return `${formatTable(keep(head), foldRows(keep(head), rows.map(keep), width), style, width).join('\n')}\n`;
}

/** In bytes; empty where it depends on more than the type. */
export function sizeOf(type: Type, contract: Contract): string {
  try {
    return describeSize(contract.codec(type).size);
  } catch (error) {
    if (!(error instanceof RpccError)) throw error;
    return '';
  }
}

/** Small ids as they are, hashes in hex. */
export function formatId(id: RpcFunction['id']): string {
  return typeof id === 'number' && id > 0xffff ? `0x${id.toString(16)}` : String(id ?? '');
}

function functionTable(functions: readonly RpcFunction[], contract: Contract, out: Output): string {
  const rows = functions.map((fn) => [
    fn.id === fn.name ? '' : formatId(fn.id),
    fn.name,
    fn.unusable ? 'not callable' : describeKind(fn).replace(/^function$/, ''),
    cutTo(describeMembers(fn.params), WIDEST_CELL),
    fn.oneWay ? '' : cutTo(describeMembers(fn.returns), WIDEST_CELL),
  ]);
  const example = functions.find((fn) => !fn.unusable);
  const tail = example ? `${out.style.dim('example:')} rpcc ${escapeText(exampleOf(example, contract))}\n` : '';
  return table(['id', 'function', 'kind', 'takes', 'returns'], rows, out) + tail;
}

export const keywordOf = ({ name, type, keyword }: NamedType): string =>
  keyword ?? (type.name === name || type.name === undefined ? type.kind : 'alias');

function contentOf({ name, type }: NamedType): string {
  if (type.kind === 'struct' || type.kind === 'union') {
    return membersOf(type)
      .map((field) => field.name)
      .join(', ');
  }
  if (type.kind === 'enum' || type.kind === 'flags') return type.members.map((member) => member.name).join(', ');
  return typeName(type.name === name ? { ...type, name: undefined } : type);
}

export function typeTable(types: readonly NamedType[], contract: Contract, out: Output): string {
  const rows = types.map((named) => [
    named.name,
    keywordOf(named),
    sizeOf(named.type, contract),
    cutTo(contentOf(named), WIDEST_CELL),
  ]);
  return table(['type', 'kind', 'bytes', 'holds'], rows, out);
}

export function unusableTable(types: readonly UnusableType[], out: Output): string {
  const rows = types.map(({ name, reason }) => [name, reason]);
  return table(['unusable type', 'reason'], rows, out);
}

export function constantTable(constants: readonly Constant[], out: Output): string {
  const rows = constants.map(({ name, type, value }) => [name, typeName(type), formatScalar(type, value)]);
  return table(['constant', 'type', 'value'], rows, out);
}

export function fieldTable(noun: string, fields: readonly Field[], out: Output): string {
  const rows = fields.map(({ id, name, type, clause, oneof, default: usual, doc }) => [
    String(id ?? ''),
    name,
    typeName(type),
    [describeRange(type), clause, oneof && `one of ${oneof}`].filter(Boolean).join('; '),
    usual === undefined ? '' : formatJson(type, usual),
    summaryOf(doc),
  ]);
  return table(['id', noun, 'type', 'values', 'default', 'about'], rows, out);
}

/** The fields, branches or members of a type. */
export function memberTable(type: Type, out: Output): string {
  if (type.kind === 'struct') return fieldTable('field', fieldsOf(type), out);
  if (type.kind === 'union') return fieldTable('branch', type.branches, out);
  if (type.kind !== 'enum' && type.kind !== 'flags') {
    return `${escapeText([typeName({ ...type, name: undefined }), describeRange(type)].filter(Boolean).join(': '))}\n`;
  }
  const isNumbered = !('identity' in type);
  const rows = type.members.map(({ name, value, doc }) => [name, isNumbered ? String(value) : '', summaryOf(doc)]);
  return table(['name', 'value', 'about'], rows, out);
}

/** Each service of these functions, with its table. */
export function serviceSections(functions: readonly RpcFunction[], contract: Contract, out: Output): string[] {
  const services = new Map<Service, RpcFunction[]>();
  for (const fn of functions) {
    const members = services.get(fn.service) ?? [];
    members.push(fn);
    services.set(fn.service, members);
  }
  return [...services].map(([{ words, id, doc, builtIn }, members]) => {
    const facts = [typeof id === 'number' && `id ${formatId(id)}`, builtIn && 'built in', summaryOf(doc)].filter(
      Boolean,
    );
    const title =
      `${out.style.bold(escapeText(words.join(' ')))}  ${out.style.dim(escapeText(facts.join(', ')))}`.trim();
    return (words.length > 0 ? `${title}\n` : '') + functionTable(members, contract, out);
  });
}
