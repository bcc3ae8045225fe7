import type { EnumMember } from '../../model/type.ts';
import { toInt } from '../../model/value.ts';
import { integer } from './built-in.ts';
import { isAttribute } from './declarations.ts';
import { unexpected } from './declarators.ts';
import { type Doubt, fatal, worse } from './doubt.ts';
import { fits, isKnown, narrowest, type Operand, wrapped } from './integers.ts';
import { doubtOf, type Piece, splitAtCommas, splitAtEquals } from './pieces.ts';
import type { Reading } from './reading.ts';
import type { Scope } from './scope.ts';
import { type CType, type Head, unknownType } from './types.ts';

export interface EnumDefinition {
  readonly head: Head;
  readonly body: Piece;
  /** The type after the colon. */
  readonly base: CType | undefined;
  readonly isPacked: boolean;
  /** Where its members are known by their own names; the first is where their values are worked out. */
  readonly scopes: readonly [Scope, ...Scope[]];
}

/** A member whose number cannot be worked out is left out, and `doubt` says why. */
function readMembers(
  { head, body, scopes }: EnumDefinition,
  reading: Reading,
): { members: EnumMember[]; doubt?: Doubt } {
  const { target, standsAlone } = reading.settings;
  const widths = [target.int * 8, target.long * 8, 64];
  const members = new Map<string, EnumMember>();
  let doubt: Doubt | undefined;
  let next: Operand = wrapped(0n, 64, true);
  for (const part of splitAtCommas(body.inner ?? [])) {
    const [[location, surplus], expression] = splitAtEquals(part.filter((piece) => !isAttribute(piece)));
    if (!location) continue;
    const seam = location.seam?.isFatal ? location.seam : undefined;
    let value: Operand = expression ? reading.evaluate(expression, location, scopes[0]) : (seam ?? next);
    if (surplus?.text === '(') value = reading.strayWord(location) ?? unexpected(surplus, location);
    else if (surplus || location.kind !== 'name') value = fatal(surplus ?? location, 'expected a name or ","');
    if (isKnown(value)) {
      const own = worse(worse(value.doubt, doubtOf(part)), expression ? undefined : location.seam);
      const typed = narrowest(value.value, widths);
      value = own?.isFatal ? own : typed ? { ...typed, doubt: own } : fatal(location, 'an enum has at most 64 bits');
    }
    const about = { name: location.text, doc: location.doc ?? part.at(-1)?.trail, location };
    const isAlone = (scope: Scope): boolean => head.name === undefined && scope === scopes[0];
    for (const scope of scopes) scope.defineConstant({ ...about, value, standsAlone: isAlone(scope) });
    if (isKnown(value)) members.set(about.name, { ...about, value: toInt(value.value) });
    doubt = worse(doubt, isKnown(value) ? value.doubt : value);
    next = isKnown(value) ? { ...value, value: value.value + 1n } : value;
  }
  return { members: [...members.values()], doubt: standsAlone ? undefined : doubt };
}

export function readEnum(definition: EnumDefinition, reading: Reading): CType {
  const { head, base, isPacked } = definition;
  const { target } = reading.settings;
  const { members, doubt: own } = readMembers(definition, reading);
  const doubt = worse(worse(head.doubt, base?.doubt), own);
  if (doubt?.isFatal) return unknownType(head.name, doubt);
  const isSigned = members.some(({ value }) => value < 0);
  const sizes = [1, 2, 4, 8].filter((size) => isPacked || target.hasShortEnums || size >= target.int);
  const chosen = (base ? [base] : sizes.map((size) => integer('', size, isSigned, target))).find(
    (type) => type.kind === 'int' && members.every(({ value }) => fits(BigInt(value), type.size * 8, type.signed)),
  );
  if (chosen?.kind !== 'int') {
    return unknownType(
      head.name,
      fatal(head.location, `the header does not show the size of ${head.name ?? 'an enum'}`),
    );
  }
  const { size, align, signed } = chosen;
  return { ...head, kind: 'enum', size, align, signed, members, baseName: base?.name, doubt };
}
