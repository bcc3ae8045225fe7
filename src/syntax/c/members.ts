import { readAttributes } from './attributes.ts';
import { type Declaration, looksLikeMacro } from './declarations.ts';
import { type Declarator, isFunction } from './declarators.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import { isKnown, type Operand } from './integers.ts';
import { has, type Piece } from './pieces.ts';
import type { Unplaced } from './placement.ts';
import type { Reading } from './reading.ts';
import type { Scope } from './scope.ts';
import { QUALIFIERS, type Specifiers } from './specifiers.ts';
import { type CType, unknownType, withDoubt } from './types.ts';

/** Stands for what may take room in a struct, but cannot be read. */
export function obstacle(doubt: Doubt): Unplaced {
  return { name: '', type: unknownType(undefined, doubt) };
}

/** Whether it is C++ that takes no room in the struct named `owner`, and declares no type. */
export function takesNoRoom({ pieces }: Declaration, owner: string | undefined): boolean {
  const [first, second] = pieces.filter(({ text }) => !QUALIFIERS.has(text));
  const list = first?.inner ?? (second?.text === '(' ? second.inner : undefined);
  const isConstructor = first?.text === owner && list !== undefined && list[0]?.text !== '*';
  return isConstructor || /^[~{,]$/.test(first?.text ?? '') || has(pieces, 'friend', 'operator');
}

function bitsOf([colon, ...width]: readonly Piece[], type: CType, scope: Scope, reading: Reading): Operand {
  const bits = reading.evaluate(width, colon as Piece, scope);
  if (type.doubt?.isFatal) return type.doubt;
  if (!/^(int|enum|bool)$/.test(type.kind)) return fatal(colon, 'expected an integer as the type of a bit-field');
  const most = type.kind === 'bool' ? 1 : type.size * 8;
  if (!isKnown(bits) || (bits.value >= 0n && bits.value <= most)) return bits;
  return fatal(colon, `expected at most ${most} bits of ${type.name ?? 'the enum'} for this target, got ${bits.value}`);
}

/** Undefined for a method. */
export function memberOf(
  declarator: Declarator,
  front: Specifiers,
  doc: string | undefined,
  scope: Scope,
  reading: Reading,
): Unplaced | undefined {
  const { name: location, type, width } = declarator;
  if (isFunction(type)) {
    const isMacro = location && !reading.settings.isCpp && looksLikeMacro(location.text);
    const doubt = worse(front.doubt, isMacro ? reading.strayWord(location) : undefined);
    return doubt?.isFatal ? obstacle(doubt) : undefined;
  }
  const { doubt, isPacked, aligned } = readAttributes([...front.attributes, ...declarator.attributes], scope, reading);
  const bits = width && bitsOf(width, type, scope, reading);
  if (bits && !isKnown(bits)) return obstacle(bits);
  if (location && bits?.value === 0n) return obstacle(fatal(location, `${location.text} has a name, but no bits`));
  if (!location && !bits) return obstacle(type.doubt ?? fatal(type.location, 'a member has no name'));
  const doubts = worse(worse(front.doubt, doubt), bits?.doubt);
  return {
    isPacked,
    aligned,
    name: location?.text ?? '',
    type: withDoubt(type, doubts),
    bits: bits && Number(bits.value),
    doc,
    location,
  };
}
