import type { Diagnostic } from '../../model/source.ts';
import { type CType, type Declared, isRecord, liesAlike, widthOf } from '../../syntax/c/types.ts';
import { count, listOf } from '../../text/wording.ts';
import type { Declarations } from './declared.ts';

/** In bytes, if it and all in it were packed. */
function packedSize(type: CType): number {
  if (type.kind === 'array') return packedSize(type.item) * type.length;
  if (!isRecord(type)) return type.size;
  let [bits, sharedStart, sharedEnd] = [0, 0, 0];
  for (const member of type.members) {
    const width = member.bits ?? packedSize(member.type) * 8;
    if (member.isOverlaid && member.offset < sharedEnd) bits = Math.max(bits, sharedStart + width);
    else {
      sharedStart = member.bits ? bits : Math.ceil(bits / 8) * 8;
      bits = sharedStart + width;
    }
    sharedEnd = Math.max(sharedEnd, member.offset + widthOf(member));
  }
  return Math.ceil(bits / 8);
}

function sizeWithoutTail(type: CType): number {
  if (!isRecord(type)) return type.size;
  return Math.ceil(type.members.reduce((end, member) => Math.max(end, member.offset + widthOf(member)), 0) / 8);
}

/** Each size that a value would have for some other reason, with that reason as the end of a sentence. */
function likelyCauses({ name, type }: Declared, declarations: Declarations): [number, string][] {
  const variants = declarations.variantsOf(name);
  const targets = variants.filter(({ cause }) => cause === 'target');
  const targetsWith = (size: number): string[] =>
    targets.filter((one) => one.type.size === size).map(({ label }) => label);
  return [
    [packedSize(type), 'if it is packed, with no padding'],
    [sizeWithoutTail(type), 'if the padding at its end is not sent'],
    ...variants.map(({ cause, label, type: { size } }): [number, string] => [
      size,
      cause === 'target' ? `with --target ${listOf(targetsWith(size))}` : `if ${label}`,
    ]),
  ];
}

/** A `Codec.explainSize` for a type whose size is fixed. */
export function sizeExplainer(declared: Declared, declarations: Declarations): (length: number) => string | undefined {
  const { name, type } = declared;
  let known: { readonly causes: [number, string][]; readonly fact: string } | undefined;

  function factOf(): string {
    const { target } = declarations.properties;
    const padding = type.size - packedSize(type);
    const share = padding > 0 ? `, ${padding} of them padding` : '';
    return `${name} takes ${count(type.size, 'byte')}${target ? ` on ${target}` : ''}${share}.`;
  }

  return (length: number): string | undefined => {
    known ??= { causes: likelyCauses(declared, declarations), fact: factOf() };
    const causes = new Set(known.causes.flatMap(([size, cause]) => (size === length ? [cause] : [])));
    const isRepeated = length > type.size && length % type.size === 0;
    if (causes.size === 0) return isRepeated ? undefined : `${known.fact} ${declarations.sizeAdvice}`;
    return `${known.fact} It takes ${length} ${[...causes].join(', or ')}.`;
  };
}

/** What to tell a user who encodes or decodes this type. */
export function warningsAbout({ name, type, location }: Declared, declarations: Declarations): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  if (type.doubt) {
    const { message, hint, location: place } = type.doubt;
    warnings.push({
      severity: 'warning',
      message: `the layout of ${name} is in doubt: ${message}`,
      hint,
      location: place,
    });
  }
  const variants = declarations.isTargetAssumed ? declarations.variantsOf(name, 'target') : [];
  const differing = variants.filter((other) => !liesAlike(type, other.type));
  if (differing.length > 0) {
    const labels = differing.map(({ label }) => label);
    const message = `${name} is laid out for x86_64, and differs on ${listOf(labels, 'and')}`;
    warnings.push({ severity: 'warning', message, location, hint: "Name the device's compiler with --target." });
  }
  return warnings;
}
