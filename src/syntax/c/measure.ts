import { fatal } from './doubt.ts';
import { bytesOfLiteral, isKnown, type Operand, wrapped } from './integers.ts';
import { type Piece, spell } from './pieces.ts';
import type { Reading } from './reading.ts';
import type { Scope } from './scope.ts';
import { unknownName } from './specifiers.ts';
import { type CType, isRecord, unknownType, withDoubt } from './types.ts';

interface Part {
  readonly type: CType;
  /** In bytes. */
  readonly offset: number;
}

/** Follows `a.b[2].c` into a type. */
function follow(whole: CType, steps: readonly Piece[], scope: Scope, reading: Reading): Part {
  let [type, offset] = [whole, 0];
  for (const step of steps) {
    if (step.text === '.' || step.text === '->' || type.doubt?.isFatal) continue;
    const member = isRecord(type) ? type.members.find(({ name }) => name === step.text) : undefined;
    const index = step.text === '[' ? reading.evaluate(step.inner ?? [], step, scope) : undefined;
    if (member) [type, offset] = [member.type, offset + member.offset / 8];
    else if (index && isKnown(index) && type.kind === 'array') {
      [type, offset] = [type.item, offset + Number(index.value) * type.item.size];
    } else type = unknownType(undefined, fatal(step, `there is no member ${step.text}`));
  }
  return { type: withDoubt(type, whole.doubt), offset: Math.floor(offset) };
}

/** The type in `sizeof(T)`, or that of the member in `sizeof(((T *)0)->member)`. */
function typeIn(operand: Piece, scope: Scope, reading: Reading): CType {
  const pieces = operand.inner ?? [operand];
  const [first, arrow] = pieces;
  const cast = arrow?.text === '->' ? first?.inner?.[0]?.inner : undefined;
  const owner = cast?.at(-1)?.text === '*' ? reading.typeOf(cast.slice(0, -1), scope) : undefined;
  if (owner) return follow(owner, pieces.slice(1), scope, reading).type;
  if (first?.text === '(' && !arrow) return typeIn(first, scope, reading);
  return reading.typeOf(pieces, scope) ?? unknownName(spell(pieces), first ?? operand, reading);
}

/** Works out `sizeof`, `alignof` and `offsetof`; undefined for any other word. */
export function measure(word: Piece, operand: Piece, scope: Scope, reading: Reading): Operand | undefined {
  const { inner = [operand] } = operand;
  const sized = (amount: number, type?: CType): Operand =>
    type?.doubt?.isFatal
      ? type.doubt
      : { ...wrapped(BigInt(amount), reading.settings.target.pointer * 8, false), doubt: type?.doubt };
  if (/^(__builtin_)?offsetof$/.test(word.text)) {
    const comma = inner.findIndex(({ text }) => text === ',');
    const owner = typeIn({ ...operand, inner: inner.slice(0, comma) }, scope, reading);
    const { type, offset } = follow(owner, inner.slice(comma + 1), scope, reading);
    return sized(offset, type);
  }
  if (!/^(sizeof|alignof|_Alignof|__alignof(__)?)$/.test(word.text)) return undefined;
  if (word.text === 'sizeof' && inner.length > 0 && inner.every(({ text }) => text.startsWith('"'))) {
    return sized(inner.reduce((sum, { text }) => sum + bytesOfLiteral(text).length, 1));
  }
  const type = typeIn(operand, scope, reading);
  return sized(word.text === 'sizeof' ? type.size : type.align, type);
}
