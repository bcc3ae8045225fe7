import { fixedIntFor, U8, U32 } from '../../layout/int-forms.ts';
import type { Layout, TaggedMember } from '../../layout/layout.ts';
import type { Lower, WireRules } from '../../layout/lower.ts';
import type { LoadContext } from '../../model/dialect.ts';
import type { Field, Type } from '../../model/type.ts';
import type { Int } from '../../model/value.ts';
import { type DateStyle, dateLayout } from './date.ts';
import { guidLayout } from './guid.ts';

export function wireRules(deprecated: ReadonlySet<Field>, dates: DateStyle, warn: LoadContext['warn']): WireRules {
  const dropped = new Set<Field>();
  function drop(field: Field): void {
    if (!dropped.has(field)) warn({ severity: 'warning', message: `${field.name} is not sent, as it is deprecated` });
    dropped.add(field);
  }

  return {
    int: fixedIntFor,
    length: U32,
    strictBools: false,
    anyBytes: false,
    repeatedKey: 'last',
    special(type: Type, lower: Lower): Layout | undefined {
      const member = ({ name, id, type: part }: Field): TaggedMember => ({ name, id: id as Int, layout: lower(part) });
      if (type.kind === 'guid') return guidLayout(type);
      if (type.kind === 'date') return dateLayout(type, dates);
      if (type.kind === 'union')
        return { kind: 'union', type, length: U32, tag: U8, branches: type.branches.map(member) };
      if (type.kind !== 'struct' || type.identity !== 'id') return undefined;
      const fields = type.fields.map((field) => ({
        ...member(field),
        readOnly: deprecated.has(field),
        onDrop: (): void => drop(field),
      }));
      return { kind: 'tagged', type, length: U32, tag: U8, fields };
    },
  };
}
