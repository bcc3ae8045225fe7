import { LEFT_OUT, type Span } from '../model/span.ts';
import { typeName } from '../model/type.ts';
import type { PathStep } from '../model/value.ts';
import { escapeText } from '../text/escape.ts';
import { count } from '../text/wording.ts';
import { type FieldFilter, isFiltering, isSurplusItem, matchesPath } from './field-filter.ts';
import { formatScalar } from './scalar.ts';

/** One entry of the annotated view. Positions are in bits; the texts are escaped. */
export interface Row {
  /** A `heading` leaves its bytes to the rows below it. A `gap` is bytes that no field claims. */
  readonly role: 'heading' | 'value' | 'wire' | 'gap';
  readonly depth: number;
  readonly start: number;
  readonly end: number;
  readonly isLowFirst?: boolean | undefined;
  readonly name: string;
  readonly text: string;
}

interface Node {
  readonly span: Span;
  readonly children: Node[];
}

function treeOf(spans: readonly Span[]): Node[] {
  const roots: Node[] = [];
  const groups: Node[] = [];
  for (const span of spans) {
    while ((groups.at(-1)?.span.depth ?? -1) >= span.depth) groups.pop();
    const node = { span, children: [] };
    (groups.at(-1)?.children ?? roots).push(node);
    if (span.role === 'group') groups.push(node);
  }
  return roots;
}

function textOf({ role, type, value }: Span): string {
  if (role === 'group') return type ? escapeText(typeName(type)) : '';
  if (value === undefined) return '';
  // The bytes themselves stand in the column before.
  if (value instanceof Uint8Array) return count(value.length, 'byte');
  if (typeof value === 'string' && type?.kind === 'string') return `"${escapeText(value)}"`;
  return formatScalar(type ?? { kind: 'json' }, value);
}

function rowOf(span: Span, role: Row['role'], depth: number): Row {
  const name = typeof span.name === 'number' ? `[${span.name}]` : escapeText(span.name);
  return { role, depth, start: span.start, end: span.end, isLowFirst: span.isLowFirst, name, text: textOf(span) };
}

function filteredRows(roots: readonly Node[], filter: FieldFilter): Row[] {
  const rows: Row[] = [];
  const path: PathStep[] = [];

  function addNode({ span, children }: Node, insideMatch: boolean): void {
    const depth = path.length;
    const first = rows.length;
    path.push(span.name);
    const matches = insideMatch || span.name === LEFT_OUT || matchesPath(filter, path);
    if (children.length > 0 && path.length < (filter.depth ?? Infinity)) {
      rows.push(rowOf(span, 'heading', depth));
      addLevel(children, matches);
      if (!matches && rows.length === first + 1) rows.pop();
    } else if (matches) {
      rows.push(rowOf(span, span.role === 'wire' ? 'wire' : 'value', depth));
    }
    path.pop();
  }

  function addLevel(nodes: readonly Node[], insideMatch: boolean): void {
    const isSurplus = ({ span }: Node): boolean => isSurplusItem(filter, span.name);
    const cut = nodes.findIndex(isSurplus);
    const last = nodes.findLastIndex(isSurplus);
    for (const [index, node] of nodes.entries()) {
      if (index < cut || index > last) addNode(node, insideMatch);
      if (index !== cut || !insideMatch) continue;
      const text = count(nodes.filter(isSurplus).length, 'more item');
      rows.push({ role: 'heading', depth: path.length, start: node.span.start, end: node.span.start, name: '…', text });
    }
  }

  addLevel(roots, filter.path === undefined);
  return rows;
}

function withGaps(rows: readonly Row[], bits: number, name: string): Row[] {
  // Spans may come out of order, so what is claimed is worked out apart from where the gaps are put.
  const gaps: Row[] = [];
  let claimed = 0;
  const claims = rows.filter(({ role }) => role !== 'heading').sort((a, b) => a.start - b.start);
  for (const { start, end } of [...claims, { start: bits, end: bits }]) {
    const isPadding = start === bits && bits - claimed < 8;
    const gap = { role: 'gap', depth: 0, start: claimed, end: Math.min(start, bits), text: '' } as const;
    if (gap.end > claimed) gaps.push({ ...gap, name: isPadding ? 'padding' : name });
    claimed = Math.max(claimed, end);
  }
  gaps.reverse();
  const all: Row[] = [];
  for (const row of rows) {
    while ((gaps.at(-1)?.start ?? Infinity) < row.start) all.push({ ...(gaps.pop() as Row), depth: row.depth });
    all.push(row);
  }
  return all.concat(gaps.reverse());
}

/** The rows for a message of `bits` bits. Unless a filter is set, every bit is in one: the rest are named `gapName`. */
export function rowsOf(spans: readonly Span[], bits: number, filter: FieldFilter, gapName: string): Row[] {
  const rows = filteredRows(treeOf(spans), filter);
  return isFiltering(filter) ? rows : withGaps(rows, bits, gapName);
}
