import type { NamedType } from '../../model/schema.ts';
import { type EnumType, type Field, type IntType, intType, type Type, typeName } from '../../model/type.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { refuseEndless } from '../../syntax/endless.ts';
import { quote } from '../../text/escape.ts';
import { closest } from '../../text/suggest.ts';
import type { Definition, MemberNode, TypeNode } from './tree.ts';

const UINT = intType('uint', 64, false, 'varint');
const UNSIGNED = [8, 16, 32, 64].map((bits) => intType(`u${bits}`, bits, false));
const PRIMITIVE_TYPES: readonly Type[] = [
  UINT,
  intType('int', 64, true, 'zigzag'),
  ...UNSIGNED,
  ...[8, 16, 32, 64].map((bits) => intType(`i${bits}`, bits, true)),
  { kind: 'float', name: 'f32', bits: 32 },
  { kind: 'float', name: 'f64', bits: 64 },
  { kind: 'bool', name: 'bool' },
  { kind: 'void', name: 'void' },
  { kind: 'string', name: 'str' },
  { kind: 'string', name: 'string' },
];
const KEY_KINDS: readonly Type['kind'][] = ['int', 'bool', 'string', 'enum'];

/** Stands in for a type with an error, and is allowed everywhere, so that the error is reported once. */
const FAULTY: Type = UINT;

/** Turns definitions into types, which may refer to each other in any order. */
export function resolveTypes(definitions: Definition[], diagnostics: Diagnostics, maxDepth: number): NamedType[] {
  diagnostics.refuseRepeats(
    definitions,
    ({ name }) => name,
    ({ name }) => `the type ${name} is declared twice`,
  );
  const types = new Resolver(definitions, diagnostics).resolve();
  refuseEndless(types, diagnostics, maxDepth, 'Give it a way out: an optional, a list, a map or another union member.');
  return types;
}

class Resolver {
  private readonly definitions: Map<string, Definition>;
  private readonly diagnostics: Diagnostics;
  private readonly types = new Map(PRIMITIVE_TYPES.map((type) => [type.name as string, type]));
  /** Checks that look inside a type, and so must wait until all are built. */
  private readonly laterChecks: (() => void)[] = [];

  constructor(definitions: readonly Definition[], diagnostics: Diagnostics) {
    this.definitions = new Map(definitions.map((definition) => [definition.name, definition]));
    this.diagnostics = diagnostics;
  }

  resolve(): NamedType[] {
    const definitions = [...this.definitions.values()];
    const composites = definitions.filter(({ name, type }) => type && type.kind !== 'name' && !this.types.has(name));
    for (const { name } of composites) this.types.set(name, {} as Type);
    for (const { name, type, doc, location } of composites) {
      const built = this.build(type as TypeNode);
      Object.assign(this.types.get(name) as Type, { name, doc, location }, built);
    }
    const named = definitions.map(({ name, doc, location }) => ({ name, type: this.lookUp(name), doc, location }));
    for (const check of this.laterChecks) check();
    return named;
  }

  /** Follows aliases to the type that they stand for. */
  private lookUp(first: string, use?: TypeNode): Type {
    const aliases = new Set<string>();
    let [name, node] = [first, use];
    while (!this.types.has(name) && !aliases.has(name)) {
      const definition = this.definitions.get(name);
      if (!definition) {
        const nearest = closest(name, [...this.definitions.keys(), ...this.types.keys()]);
        this.diagnostics.error(
          node?.location,
          `there is no type ${quote(name)}`,
          nearest && `Did you mean ${nearest}?`,
        );
      }
      if (definition?.type?.kind !== 'name') break;
      aliases.add(name);
      [name, node] = [definition.type.name, definition.type];
    }
    if (aliases.has(name)) this.diagnostics.error(node?.location, `${name} is an alias of itself`);
    const type = this.types.get(name) ?? FAULTY;
    for (const alias of aliases) this.types.set(alias, type);
    return type;
  }

  private build(node: TypeNode): Type {
    switch (node.kind) {
      case 'name':
        return this.lookUp(node.name, node);
      case 'data':
        return { kind: 'bytes', name: node.length ? `data[${node.length}]` : 'data', length: node.length };
      case 'optional':
        return { kind: 'optional', item: this.part(node.item) };
      case 'list':
        return { kind: 'array', item: this.part(node.item), length: node.length };
      case 'map':
        return { kind: 'map', key: this.key(node.key), value: this.part(node.value) };
      case 'struct':
        this.diagnostics.refuseRepeats(
          node.fields,
          ({ name }) => name,
          ({ name }) => `the field ${name} is declared twice`,
        );
        return { kind: 'struct', fields: node.fields.map((field) => ({ ...field, type: this.part(field.type) })) };
      case 'union':
        return { kind: 'union', branches: this.branches(node.members) };
      case 'enum':
        return this.enum(node);
    }
  }

  private part(node: TypeNode): Type {
    const type = this.build(node);
    this.laterChecks.push(() => {
      if (type.kind === 'void') this.diagnostics.error(node.location, 'void can only be a member of a union');
    });
    return type;
  }

  private key(node: TypeNode): Type {
    const type = this.build(node);
    this.laterChecks.push(() => {
      if (KEY_KINDS.includes(type.kind)) return;
      const message = `expected an integer, bool, str or enum as a map key, got ${typeName(type)}`;
      this.diagnostics.error(node.location, message);
    });
    return type;
  }

  private branches(members: readonly MemberNode[]): Field[] {
    this.diagnostics.refuseRepeats(
      members,
      ({ tag }) => tag,
      ({ tag }) => `the tag ${tag} is used twice`,
    );
    this.diagnostics.refuseRepeats(
      members,
      ({ type }) => spell(type),
      () => 'this type is in the union twice',
    );
    const hasOneData = members.filter(({ type }) => type.kind === 'data').length === 1;
    return members.map(({ type, tag, doc, location }) => {
      const isData = type.kind === 'data' && (hasOneData || type.length === undefined);
      const name = type.kind === 'name' ? type.name : isData ? 'data' : String(tag);
      return { name, id: tag, type: this.build(type), doc: doc ?? this.definitions.get(name)?.doc, location };
    });
  }

  private enum({ members, width }: Extract<TypeNode, { kind: 'enum' }>): EnumType {
    const { diagnostics } = this;
    const fixed = UNSIGNED.find(({ name }) => name === width?.text);
    if (width && !fixed && width.text !== 'uint') {
      diagnostics.error(width, `expected u8, u16, u32, u64 or "{", got ${quote(width.text)}`);
    }
    const base: IntType = fixed ?? UINT;
    diagnostics.refuseRepeats(
      members,
      ({ name }) => name,
      ({ name }) => `the member ${name} is declared twice`,
    );
    diagnostics.refuseRepeats(
      members,
      ({ value }) => value,
      ({ name, value }, earlier) => `${name} has the value ${value}, as ${earlier.name} does`,
    );
    for (const { name, value, location } of members) {
      if (value > base.max) diagnostics.error(location, `${name} is ${value}, which does not fit ${base.name}`);
    }
    return { kind: 'enum', base, members, open: false };
  }
}

/** A text that is the same for two types only if they are written alike. */
function spell(node: TypeNode): string {
  switch (node.kind) {
    case 'name':
      return node.name === 'string' ? 'str' : node.name;
    case 'data':
      return `data[${node.length}]`;
    case 'optional':
      return `optional<${spell(node.item)}>`;
    case 'list':
      return `list<${spell(node.item)}>[${node.length}]`;
    case 'map':
      return `map<${spell(node.key)}><${spell(node.value)}>`;
    case 'struct':
      return `struct{${node.fields.map(({ name, type }) => `${name}:${spell(type)}`)}}`;
    case 'union':
      return `union{${node.members.map(({ tag, type }) => `${spell(type)}=${tag}`)}}`;
    case 'enum':
      return `enum{${node.members.map(({ name, value }) => `${name}=${value}`)}}`;
  }
}
