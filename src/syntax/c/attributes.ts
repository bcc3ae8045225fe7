import { type Doubt, fatal, worse } from './doubt.ts';
import { isKnown, type Operand, wrapped } from './integers.ts';
import { otherByteOrder } from './packing.ts';
import { type Piece, splitAtCommas } from './pieces.ts';
import type { Alignment } from './placement.ts';
import type { Reading } from './reading.ts';
import type { Scope } from './scope.ts';

export interface Attributes extends Alignment {
  /** Of several alignments, a member gets the largest, and a type the last. */
  readonly lastAligned?: number | undefined;
  readonly doubt?: Doubt | undefined;
}

/** They change a layout in ways that are not followed. All the other unknown ones leave it alone. */
const RESHAPING: ReadonlySet<string> = new Set(['mode', 'vector_size', 'ms_struct', 'copy', 'no_unique_address']);
const NONE: Attributes = {};
const MOST_ALIGNED = 2n ** 28n;

/** Each as its name, then any parentheses. */
function listOf(attribute: Piece): Piece[][] {
  const { text, inner = [] } = attribute;
  if (/^_?alignas$/i.test(text)) return [[{ ...attribute, text: 'aligned' }, attribute]];
  const list = text === '__declspec' ? inner : (inner[0]?.inner ?? []);
  return splitAtCommas(list).map((part) => (part[1]?.text === '::' ? part.slice(2) : part));
}

function alignmentOf(argument: Piece | undefined, scope: Scope, reading: Reading): Operand {
  const pieces = argument?.inner ?? [];
  if (!argument || pieces.length === 0) return wrapped(BigInt(reading.settings.target.mostAlign), 64, true);
  const type = reading.typeOf(pieces, scope);
  if (type?.doubt?.isFatal) return type.doubt;
  const result = type ? wrapped(BigInt(type.align), 64, true) : reading.evaluate(pieces, argument, scope);
  if (!isKnown(result) || (result.value <= MOST_ALIGNED && (result.value & (result.value - 1n)) === 0n)) return result;
  return fatal(argument, `expected a power of two as an alignment, got ${result.value}`);
}

/** What these attributes say about a layout. */
export function readAttributes(attributes: readonly Piece[], scope: Scope, reading: Reading): Attributes {
  if (attributes.length === 0) return NONE;
  let isPacked = false;
  let aligned: number | undefined;
  let lastAligned: number | undefined;
  let doubt: Doubt | undefined;
  for (const [word, argument] of attributes.flatMap(listOf)) {
    if (!word) continue;
    const name = word.text.replace(/^__(.*)__$/, '$1');
    isPacked ||= name === 'packed';
    if (RESHAPING.has(name)) doubt = worse(doubt, fatal(word, `rpcc does not follow the attribute ${name}`));
    if (name === 'scalar_storage_order' && !argument?.inner?.[0]?.text.includes('little')) {
      doubt = worse(doubt, otherByteOrder(word));
    }
    if (name !== 'aligned' && name !== 'align') continue;
    const result = alignmentOf(argument, scope, reading);
    doubt = worse(doubt, isKnown(result) ? result.doubt : result);
    if (!isKnown(result) || result.value === 0n) continue;
    lastAligned = Number(result.value);
    aligned = Math.max(aligned ?? 1, lastAligned);
  }
  return { isPacked, aligned, lastAligned, doubt };
}
