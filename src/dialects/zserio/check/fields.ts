import type { Field, Type } from '../../../model/type.ts';
import type { Compound, Member } from '../shape.ts';
import { type CaseNode, textAt } from '../syntax/ast.ts';

/** Gives a checked compound's shared type its fields. */
export function describeFields({ node, members, fields, choice }: Compound): void {
  const caseOf = new Map(node.cases.map((entry) => [entry.field, entry]));
  for (const member of members) {
    const entry = caseOf.get(member.node);
    const selection = choice && entry && `on ${choice.selector.text} ${caseText(entry)}`;
    const field: Field = {
      name: member.name,
      type: typeOf(member),
      doc: member.node.doc,
      location: member.node.location,
      id: node.kind === 'union' ? member.index : undefined,
      omissible: member.initial !== undefined || (member.holdsOffset && node.kind === 'struct'),
      extension: member.node.extended,
      default: member.initial,
      clause: [selection, ...clausesOf(member)].filter(Boolean).join(' ') || undefined,
    };
    fields.push(field);
  }
}

function caseText({ labels }: CaseNode): string {
  return labels.length === 0 ? 'default' : `case ${labels.map(({ location }) => textAt(location)).join(', ')}`;
}

function typeOf({ node, shape, width, length }: Member): Type {
  const item = width ? { ...shape.type, name: `${shape.type.name}<${width.text}>` } : shape.type;
  const fixed = length?.constant === undefined ? undefined : Number(length.constant);
  const type: Type = node.array ? { kind: 'array', item, length: fixed } : item;
  return node.optional || node.condition || node.extended ? { kind: 'optional', item: type } : type;
}

/** All that shapes the wire but does not show in the type, in the schema's order. */
function clausesOf(member: Member): unknown[] {
  const { node, alignment, offset, width, length, condition, constraint } = member;
  return [
    alignment && `align(${alignment})`,
    offset && `at ${offset.text}`,
    node.extended && (node.optional ? 'extend optional' : 'extend'),
    node.packed && 'packed',
    node.implicit && 'implicit',
    width && `<${width.text}>`,
    member.arguments.length > 0 && `(${member.arguments.map(({ text }) => text).join(', ')})`,
    length && length.constant === undefined && `[${length.text}]`,
    condition && `if ${condition.text}`,
    constraint && `: ${constraint.text}`,
  ];
}
