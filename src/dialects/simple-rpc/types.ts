import type { NamedType } from '../../model/schema.ts';
import { type Field, intType, type StructType, type Type, typeName } from '../../model/type.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { closest } from '../../text/suggest.ts';
import type { FileNode, MemberNode, TypeNode } from './parser.ts';

export const SPARSE_ENCODING = 'sparse';

const PRIMITIVES: readonly Type[] = [
  ...[8, 16, 32, 64].flatMap((bits) => [intType(`i${bits}`, bits, true), intType(`uint${bits}_t`, bits, false)]),
  ...[8, 16, 32, 64].map((bits) => intType(`int${bits}_t`, bits, true)),
  ...[32, 64].map((bits) => intType(`v${bits}`, bits, true, SPARSE_ENCODING)),
  { kind: 'float', name: 'double', bits: 64 },
  { kind: 'string', name: 'string' },
];
const LISTS: readonly string[] = ['vector', 'list', 'set', 'unordered_set'];
const MAPS: readonly string[] = ['map', 'unordered_map'];
const REFUSED: readonly string[] = ['bool', 'int', 'unsigned', 'long'];
/** Looking for a near name takes time in proportion to the schema, so a file full of slips gets only some. */
const MOST_SUGGESTIONS = 20;

/** Gives the type names of a file their meaning, and knows which types only C++ can encode. */
export class TypeTable {
  readonly named: NamedType[] = [];
  private readonly diagnostics: Diagnostics;
  private readonly namespace: string[];
  private readonly structs = new Map<string, StructType>();
  private readonly obstacles = new Map<Type, string>();
  /** The types that each type is a part of. */
  private readonly holders = new Map<Type, Type[]>();
  private suggestions = 0;

  constructor({ namespace, structs }: FileNode, diagnostics: Diagnostics) {
    this.diagnostics = diagnostics;
    this.namespace = namespace?.split('::') ?? [];
    const unfilled: (() => void)[] = [];
    for (const { name, doc, members } of structs) {
      if (this.structs.has(name.text)) {
        diagnostics.warning(name, `the struct ${name.text} is declared twice, and the first one is used`);
        continue;
      }
      const fields: Field[] = [];
      const type: StructType = { kind: 'struct', name: name.text, fields, doc, location: name };
      this.structs.set(name.text, type);
      this.named.push({ name: name.text, type, doc, location: name });
      unfilled.push(() => this.fill(type, fields, members, 'field'));
    }
    for (const fill of unfilled) fill();
  }

  /** Why values of the type cannot be encoded, if they cannot. */
  obstacleOf(type: Type): string | undefined {
    return this.obstacles.get(type);
  }

  /** The inputs or outputs of a function. Those without a name are called `PREFIX_POSITION`. */
  parameters(members: readonly MemberNode[], prefix: 'in' | 'out'): StructType {
    const fields: Field[] = [];
    const type: StructType = { kind: 'struct', fields };
    this.fill(type, fields, members, prefix);
    return type;
  }

  private fill(struct: StructType, fields: Field[], members: readonly MemberNode[], prefix: string): void {
    const names = new Set<string>();
    for (const [index, member] of members.entries()) {
      const name = member.name?.text ?? `${prefix}_${index}`;
      const location = member.name ?? member.type.start;
      const type = this.resolve(member.type);
      this.hold(struct, [type]);
      if (names.has(name)) {
        this.diagnostics.warning(location, `the name ${name} is used twice`, 'Rename one of them.');
        this.obstruct(struct, `the name ${name} is used twice`);
      } else fields.push({ name, type, doc: member.type.start.doc, location });
      names.add(name);
    }
  }

  private resolve(node: TypeNode): Type {
    if (REFUSED.includes(node.name)) {
      this.diagnostics.error(node.start, `simple-rpc has no type ${node.name}`, 'Use i8, i16, i32, i64, v32 or v64.');
    }
    const args = node.args.map((arg) => this.resolve(arg));
    const name = args.length > 0 ? `${node.name}<${args.map(typeName).join(', ')}>` : node.name;
    const word = node.name.replace(/^(std|rpc|base)::/, '');
    const [first, second] = args as [Type, Type];
    if (args.length === 1 && LISTS.includes(word)) return this.hold({ kind: 'array', name, item: first }, args);
    if (args.length === 2 && word === 'pair') return this.hold({ kind: 'tuple', name, items: args }, args);
    if (args.length === 2 && MAPS.includes(word)) {
      return this.hold({ kind: 'map', name, key: first, value: second }, args);
    }
    const known = PRIMITIVES.find((primitive) => primitive.name === word) ?? this.struct(node.name);
    return known && args.length === 0 ? known : this.foreign(node, name);
  }

  private struct(name: string): StructType | undefined {
    const qualifiers = name.split('::');
    const struct = this.structs.get(qualifiers.pop() as string);
    const isOurs = qualifiers.every((word, index) => word === this.namespace.at(index - qualifiers.length));
    return isOurs ? struct : undefined;
  }

  /** The generator hands an unknown name to C++, where the user may have defined how it travels. */
  private foreign(node: TypeNode, name: string): Type {
    const type: Type = { kind: 'bytes', name };
    this.obstruct(type, `only C++ code knows how ${name} is encoded`);
    if (REFUSED.includes(node.name)) return type;
    const known = (): string[] => [...PRIMITIVES.map(typeName), ...this.structs.keys()];
    const nearest = this.suggestions++ < MOST_SUGGESTIONS ? closest(name, known()) : undefined;
    if (nearest) this.diagnostics.warning(node.start, `the schema does not define ${name}`, `Did you mean ${nearest}?`);
    return type;
  }

  private hold(holder: Type, parts: readonly Type[]): Type {
    for (const part of parts) {
      const holders = this.holders.get(part) ?? [];
      holders.push(holder);
      this.holders.set(part, holders);
      const obstacle = this.obstacles.get(part);
      if (obstacle) this.obstruct(holder, obstacle);
    }
    return holder;
  }

  /** Marks a type and all that hold it, however indirectly. */
  private obstruct(start: Type, obstacle: string): void {
    const reached = [start];
    for (const type of reached) {
      if (this.obstacles.has(type)) continue;
      this.obstacles.set(type, obstacle);
      for (const holder of this.holders.get(type) ?? []) reached.push(holder);
    }
  }
}
