import type { Type } from '../model/type.ts';
import { membersOf } from '../model/type.ts';
import { type Int, isFields, type Value } from '../model/value.ts';
import { escapeText, quote } from '../text/escape.ts';
import { isScalar, presentFields } from '../values/format-json.ts';
import { formatHexInt, formatScalar } from './scalar.ts';
import type { Style } from './style.ts';
import { formatTable } from './table.ts';
import { padEnd, widest } from './width.ts';

interface Part {
  readonly label: string;
  readonly type: Type;
  readonly value: Value;
}

const indent = (line: string): string => `  ${line}`;

/** What a present optional holds. */
function unwrap(part: Part): Part {
  const { label, type, value } = part;
  if (type.kind !== 'optional' || value === null) return part;
  if (type.item.kind !== 'optional') return { label, type: type.item, value };
  return unwrap({ label, type: type.item, value: (value as Value[])[0] as Value });
}

/** The members of a composite; undefined for a leaf. */
function partsOf({ type, value }: Omit<Part, 'label'>): Part[] | undefined {
  const part = (label: string, itemType: Type, item: Value): Part => unwrap({ label, type: itemType, value: item });
  if (Array.isArray(value) && type.kind !== 'flags') {
    const typeAt = (index: number): Type =>
      type.kind === 'array' ? type.item : type.kind === 'tuple' ? (type.items[index] as Type) : type;
    return value.map((item, index) => part(`[${index}]`, typeAt(index), item));
  }
  if (type.kind === 'map') {
    return [...(value as Map<Value, Value>)].map(([key, item]) => part(formatScalar(type.key, key), type.value, item));
  }
  if (!isFields(value)) return undefined;
  if (type.kind !== 'struct' && type.kind !== 'union') {
    return Object.entries(value).map(([key, item]) => part(escapeText(key), type, item));
  }
  const fields = presentFields(membersOf(type), value);
  return fields.map(([field, item]) => part(escapeText(field.name), field.type, item));
}

/** Text is quoted here, or a comma in it would read as two items. */
function formatItem({ type, value }: Part): string {
  const isText = typeof value === 'string' && (type.kind === 'string' || type.kind === 'json');
  return isText ? quote(value.replaceAll('"', '\\"'), Infinity) : formatScalar(type, value);
}

/** A leaf, an empty composite or a list of leaves on one line; undefined for all else. */
function formatInline(part: Omit<Part, 'label'>): string | undefined {
  const parts = partsOf(part);
  if (!parts) return formatScalar(part.type, part.value);
  if (!Array.isArray(part.value)) return parts.length === 0 ? '{}' : undefined;
  return parts.some(partsOf) ? undefined : `[${parts.map(formatItem).join(', ')}]`;
}

/** A list of flat records as a table. */
function formatRecords(items: readonly Part[], style: Style, width: number): string[] | undefined {
  const rows: Map<string, string>[] = [];
  for (const item of items) {
    if (!isFields(item.value) || item.type.kind === 'union') return undefined;
    const cells = (partsOf(item) ?? []).map((cell) => [cell.label, formatInline(cell)] as const);
    if (cells.some(([, text]) => text === undefined)) return undefined;
    rows.push(new Map(cells as [string, string][]));
  }
  const head = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  if (head.length === 0) return undefined;
  const cells = rows.map((row) => head.map((label) => row.get(label) ?? ''));
  return formatTable(head, cells, style, width);
}

function formatParts(whole: Omit<Part, 'label'>, style: Style, width: number): string[] {
  const parts = partsOf(whole) ?? [];
  const table = Array.isArray(whole.value) ? formatRecords(parts, style, width) : undefined;
  if (table) return table;
  const labelWidth = widest(parts.map(({ label }) => label));
  return parts.flatMap((part) => {
    const label = `${style.name(padEnd(part.label, labelWidth))}:`;
    const inline = formatInline(part);
    if (inline === undefined) return [label, ...formatParts(part, style, width - 2).map(indent)];
    const hex = part.type.kind === 'int' ? style.dim(` (${formatHexInt(part.value as Int)})`) : '';
    return [`${label} ${inline}${hex}`];
  });
}

/** A reply for people: a `name: value` line for each return, nested values as a tree, records as a table. */
export function formatValue(type: Type, value: Value, style: Style, width: number): string {
  const whole = unwrap({ label: '', type, value });
  if (type.kind === 'void') return '';
  const inline = isScalar(whole.type) || !isFields(whole.value) ? formatInline(whole) : undefined;
  const lines = inline === undefined ? formatParts(whole, style, width) : [inline];
  return lines.map((line) => `${line}\n`).join('');
}
