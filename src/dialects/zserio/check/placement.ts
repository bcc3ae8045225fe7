import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { fixedBits } from '../codec/size.ts';
import type { Compound, Member } from '../shape.ts';

/** The rules on where a field may stand, without which data could not be read back. */
export function checkPlacement(
  compounds: readonly Compound[],
  version: string | undefined,
  diagnostics: Diagnostics,
): void {
  const [major = 0, minor = 0] = version?.split('.').map(Number) ?? [Infinity];
  const packsTheOldWay = major < 2 || (major === 2 && minor < 5);
  for (const compound of compounds) {
    for (const member of compound.members) {
      const { location, packed } = member.node;
      const fault = faultOf(member, compound.node.kind === 'struct' ? compound.members[member.index - 1] : undefined);
      if (fault) diagnostics.error(location, `${member.name} ${fault}`);
      if (packed && packsTheOldWay) {
        diagnostics.error(location, `the schema asks for version ${version}, but packed arrays changed in 2.5.0`);
      }
    }
  }
  refuseEndlessTypes(compounds, diagnostics);
}

function faultOf({ node, shape, holdsOffset, offset }: Member, previous: Member | undefined): string | undefined {
  if (node.optional && node.condition) return 'cannot both be optional and have a condition';
  if ((node.packed || node.implicit) && !node.array)
    return `is not an array, so it cannot be ${node.packed ? 'packed' : 'implicit'}`;
  if (node.packed && holdsOffset) return 'holds offsets, so it cannot be packed';
  if (previous?.node.extended && !node.extended) return 'follows an extended field, so it needs "extend" too';
  const mayTakeNothing =
    node.condition || node.extended || node.array?.length || node.implicit || shape.kind === 'compound';
  if (previous?.node.implicit && !previous.condition && !mayTakeNothing)
    return 'follows an implicit array, which takes all that is left';
  if (shape.kind === 'compound' && shape.members.at(-1)?.node.extended) {
    return `cannot hold ${shape.type.name}, as a struct with extended fields must be outermost`;
  }
  if (!node.implicit) return undefined;
  if (node.packed || node.array?.length || offset?.indexed)
    return 'is implicit, so it cannot be packed or have a length or indexed offsets';
  return (fixedBits(shape) ?? 1) % 8 === 0 ? undefined : 'is implicit, so its items need a fixed size in whole bytes';
}

function mustHold({ node, shape, length }: Member): Compound | undefined {
  const mayBeEmpty = node.optional || node.condition || (node.array && !length?.constant);
  return shape.kind === 'compound' && !mayBeEmpty ? shape : undefined;
}

/** A depth-first search with a stack of its own, as a chain of types may be of any length. */
function refuseEndlessTypes(compounds: readonly Compound[], diagnostics: Diagnostics): void {
  const isOpen = new Map<Compound, boolean>();
  const stack: { compound: Compound; next: number }[] = [];
  const enter = (compound: Compound): void => {
    if (isOpen.has(compound)) return;
    isOpen.set(compound, true);
    stack.push({ compound, next: 0 });
  };
  for (const root of compounds) {
    enter(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const member = top.compound.members[top.next++];
      const held = member && mustHold(member);
      if (!member) {
        isOpen.set(top.compound, false);
        stack.pop();
      } else if (held && isOpen.get(held)) {
        const hint = 'Make the field optional, or an array that can be empty.';
        diagnostics.error(member.node.location, `${held.type.name} holds itself through ${member.name}`, hint);
      } else if (held) enter(held);
    }
  }
}
