import type { NamedType } from '../../model/schema.ts';
import { type Field, type Type, typeName } from '../../model/type.ts';
import { toInt } from '../../model/value.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { quote } from '../../text/escape.ts';
import { closest } from '../../text/suggest.ts';
import { count } from '../../text/wording.ts';
import { readDecorators } from './decorators.ts';
import { BYTES, isByte, SCALARS, UINT32 } from './scalars.ts';
import type { Definition, EnumNode, FieldNode, Head, RecordNode, TypeNode } from './tree.ts';

/** Stands in for a type with an error, so that the error is reported once. */
export const FAULTY: Type = { ...UINT32 };

const MOST_MEMBERS = 255;

/** Bebop's names must differ in more than their case. */
export function refuseRepeatedNames(heads: readonly Head[], diagnostics: Diagnostics): void {
  diagnostics.refuseRepeats(
    heads,
    ({ name }) => name.toLowerCase(),
    ({ name }, earlier) =>
      name === earlier.name ? `${name} is declared twice` : `${name} differs from ${earlier.name} only in case`,
  );
}

/** The types of all files, which share one namespace and may refer to each other in any order. */
export class TypeTable {
  readonly named: NamedType[];
  /** Message fields that are read but never written. */
  readonly deprecated = new Set<Field>();
  private readonly entries = new Map<string, { readonly definition: Definition; readonly type: Type }>();
  private readonly diagnostics: Diagnostics;

  constructor(definitions: readonly Definition[], diagnostics: Diagnostics) {
    this.diagnostics = diagnostics;
    const entries = definitions.map((definition) => ({ definition, type: { name: definition.name } as Type }));
    for (const entry of entries.toReversed()) this.entries.set(entry.definition.name, entry);
    const decorated = entries.map(({ definition, type }) => {
      const { name, location, kind } = definition;
      const [what, own] = kind === 'enum' ? ['an enum', 'flags'] : [`a ${kind}`, 'opcode'];
      const { doc, opcode, isFlags } = readDecorators(definition, what, ['deprecated', own], diagnostics);
      Object.assign(
        type,
        { doc, location },
        kind === 'enum' ? this.enum(definition, isFlags) : this.record(definition),
      );
      return { name, type, doc, location, opcode, keyword: kind === 'message' ? kind : undefined };
    });
    diagnostics.refuseRepeats(
      decorated.filter(({ opcode }) => opcode !== undefined),
      ({ opcode }) => opcode,
      ({ name }, earlier) => `${name} has the same opcode as ${earlier.name}`,
    );
    this.named = decorated.map(({ opcode: _, ...named }) => named);
  }

  /** `union` is the one inside which the type is used. */
  resolve(node: TypeNode, union?: RecordNode): Type {
    switch (node.kind) {
      case 'name':
        return SCALARS.get(node.name) ?? this.lookUp(node, union);
      case 'array': {
        const item = this.resolve(node.item, union);
        return isByte(item) ? BYTES : { kind: 'array', item };
      }
      case 'map': {
        const key = this.resolve(node.key, union);
        if (key !== FAULTY && key !== SCALARS.get(key.name ?? '')) {
          const message = `expected a number, bool, string, guid or date as a map key, got ${typeName(key)}`;
          this.diagnostics.error(node.key.location, message);
        }
        return { kind: 'map', key, value: this.resolve(node.value, union) };
      }
    }
  }

  /** The fields of a record, or without one the parameters of a function. */
  fields(nodes: readonly FieldNode[], record?: RecordNode): Field[] {
    const isMessage = record?.kind === 'message';
    const union = record?.kind === 'union' ? record : record?.parent;
    // Branches are definitions, whose names are checked with all the others.
    if (record?.kind !== 'union') refuseRepeatedNames(nodes, this.diagnostics);
    return nodes.map((node) => {
      const { name, id, location } = node;
      const what = isMessage ? 'a field' : 'a struct field';
      const { doc, isDeprecated } = readDecorators(node, what, isMessage ? ['deprecated'] : [], this.diagnostics);
      const type = this.resolve(node.type, union);
      const field = { name, id, type, location, omissible: isMessage, doc: isDeprecated ? `${doc} (never sent)` : doc };
      if (isDeprecated) this.deprecated.add(field);
      return field;
    });
  }

  private lookUp({ name, location }: Extract<TypeNode, { kind: 'name' }>, union: RecordNode | undefined): Type {
    const entry = this.entries.get(name);
    if (!entry) {
      const nearest = closest(name, [...this.entries.keys(), ...SCALARS.keys()]);
      const hint = name === 'int8' ? 'Bebop has no int8; use int16 or byte.' : nearest && `Did you mean ${nearest}?`;
      this.diagnostics.error(location, `there is no type ${quote(name)}`, hint);
      return FAULTY;
    }
    const parent = entry.definition.kind === 'enum' ? undefined : entry.definition.parent;
    if (parent && parent !== union && entry.definition.location !== location) {
      this.diagnostics.error(location, `${name} is a branch of ${parent.name}, and cannot be used outside it`);
    }
    return entry.type;
  }

  private checkMembers({ name, location }: Definition, members: readonly Head[]): void {
    if (members.length > MOST_MEMBERS) {
      this.diagnostics.error(location, `expected at most ${MOST_MEMBERS} members in ${name}, got ${members.length}`);
    }
    const namesake = members.find((member) => member.name.toLowerCase() === name.toLowerCase());
    if (namesake) this.diagnostics.warning(namesake.location, `bebopc refuses a member named like its type, ${name}`);
  }

  private record(node: RecordNode): Type {
    const { diagnostics } = this;
    const fields = this.fields(node.fields, node);
    this.checkMembers(node, node.fields);
    if (node.kind === 'struct') return { kind: 'struct', fields };
    diagnostics.refuseRepeats(
      fields,
      ({ id }) => id,
      ({ name, id }, earlier) => `${name} has the number ${id}, as ${earlier.name} does`,
    );
    if (node.kind === 'union') {
      if (fields.length === 0 && !node.isPartial) diagnostics.error(node.location, 'a union needs at least one branch');
      return { kind: 'union', branches: fields };
    }
    for (const { id = 0, location } of node.isPartial ? [] : node.fields) {
      if (id <= fields.length || id > MOST_MEMBERS) continue;
      const message = `the index ${id} leaves a gap: ${node.name} has ${count(fields.length, 'field')}`;
      diagnostics.error(location, message, 'Mark a field as deprecated instead of removing it.');
    }
    return { kind: 'struct', fields, identity: 'id' };
  }

  private enum(node: EnumNode, isFlags: boolean): Type {
    const { diagnostics } = this;
    const stated = node.base ? SCALARS.get(node.base.text) : UINT32;
    if (node.base && stated?.kind !== 'int') {
      diagnostics.error(node.base, `expected an integer type, got ${quote(node.base.text)}`);
    }
    const base = stated?.kind === 'int' ? stated : UINT32;
    refuseRepeatedNames(node.members, diagnostics);
    this.checkMembers(node, node.members);
    const members = node.members.map((member) => {
      const { name, value, location } = member;
      if (base === stated && (value < base.min || value > base.max)) {
        diagnostics.error(
          location,
          `${name} is ${value}, which does not fit ${base.name} (${base.min} to ${base.max})`,
        );
      }
      const { doc } = readDecorators(member, 'an enum member', ['deprecated'], diagnostics);
      return { name, value: toInt(value), doc, location };
    });
    if (isFlags) return { kind: 'flags', base, members };
    diagnostics.refuseRepeats(
      members,
      ({ value }) => value,
      ({ name, value }, earlier) => `${name} has the value ${value}, as ${earlier.name} does`,
    );
    return { kind: 'enum', base, members, open: true };
  }
}
