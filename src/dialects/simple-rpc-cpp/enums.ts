import type { Documented, EnumMember, IntType } from '../../model/type.ts';
import { toInt } from '../../model/value.ts';
import { type CType, integer, opaque, scalar } from './c-types.ts';
import { isDirective, type Piece, splitAtCommas, splitAtEquals } from './pieces.ts';
import type { Scope } from './scope.ts';

/** The compiler takes the first that holds every member. */
const BASES: readonly CType[] = [
  integer('int', 4, true),
  integer('unsigned int', 4, false),
  integer('long long', 8, true),
  integer('unsigned long long', 8, false),
];

/** A member whose number cannot be worked out is left without a name; the number itself can still be given. */
function membersOf(name: string, body: readonly Piece[], scope: Scope): EnumMember[] {
  const members: EnumMember[] = [];
  const own = scope.enter(name);
  let next: bigint | undefined = 0n;
  for (const part of splitAtCommas(body)) {
    const [[location], expression] = splitAtEquals(part.filter((piece) => !isDirective(piece)));
    const isConditional = part.some(({ text }) => /^#\s*(if|el|endif)/.test(text));
    const value: bigint | undefined = expression ? own.evaluate(expression) : isConditional ? undefined : next;
    next = value === undefined ? undefined : value + 1n;
    if (!location) continue;
    for (const holder of [scope, own]) holder.defineConstant(location.text, value);
    if (value !== undefined) members.push({ name: location.text, value: toInt(value), doc: location.doc, location });
  }
  return members;
}

/** `declared` is the type after the colon, if there is one. */
export function enumType(
  head: Documented & { readonly name: string },
  declared: CType | undefined,
  body: readonly Piece[],
  scope: Scope,
): CType {
  const members = membersOf(head.name.slice(scope.prefix.length), body, scope);
  const holdsAll = ({ type }: CType): boolean =>
    type.kind === 'int' && members.every(({ value }) => value >= type.min && value <= type.max);
  const base = (declared ? [declared] : BASES).find(holdsAll);
  if (!base?.memory) return opaque(head.name, `the header does not show the size of ${head.name}`);
  return scalar({ ...head, kind: 'enum', base: base.type as IntType, members, open: true }, base.memory.size);
}
