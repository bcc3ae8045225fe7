import { type Limits, limitHint } from '../../model/limits.ts';
import type { NamedType } from '../../model/schema.ts';
import { type EnumMember, type Field, intType, type Type } from '../../model/type.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { quote } from '../../text/escape.ts';
import { closest } from '../../text/suggest.ts';
import { commentAt } from './comments.ts';
import { type Data, stringOf } from './data.ts';
import { IdCounter } from './ids.ts';
import { Mapping, type Named, readName } from './mapping.ts';
import { isMetaName } from './meta.ts';

const BYTE = intType('uint8_t', 8, false);
const integers = [8, 16, 32, 64].flatMap((bits) => [
  intType(`uint${bits}_t`, bits, false),
  intType(`int${bits}_t`, bits, true),
]);
const others: Type[] = [
  { kind: 'float', name: 'float', bits: 32 },
  { kind: 'float', name: 'double', bits: 64 },
  { kind: 'bool', name: 'bool' },
  { kind: 'string', name: 'string' },
  { kind: 'bytes', name: 'bytearray', maxLength: 0xff },
];

export const BUILT_IN_TYPES: ReadonlyMap<string, Type> = new Map(
  [...integers, ...others].map((type) => [type.name as string, type]),
);

const TYPE_KEYS = ['name', 'fields', 'external', 'external_namespace'];

/** How much a type unfolds to. Both are bounded, so that nothing that walks a type has to be. */
interface Extent {
  readonly depth: number;
  readonly items: number;
}

const LEAF: Extent = { depth: 0, items: 1 };

/** The structs and enums of a definition, and the reading of variables, which refer to them. */
export class TypeTable {
  readonly declared: NamedType[] = [];
  private readonly byName = new Map<string, Type>();
  private readonly used = new Set<Type>();
  private readonly extents = new Map<Type, Extent | 'open'>();
  private readonly diagnostics: Diagnostics;
  private readonly limits: Limits;

  constructor(structs: readonly Data[], enums: readonly Data[], diagnostics: Diagnostics, limits: Limits) {
    this.diagnostics = diagnostics;
    this.limits = limits;
    const bodies = structs.map((node) => {
      const mapping = this.open(node, 'struct');
      const fields: Field[] = [];
      this.declare(mapping, (head) => ({ kind: 'struct', ...head, fields }));
      return { mapping, fields };
    });
    for (const node of enums) {
      const mapping = this.open(node, 'enum');
      const members = this.labels(mapping);
      this.declare(mapping, (head) => ({ kind: 'enum', ...head, base: BYTE, members, open: true }));
    }
    for (const { mapping, fields } of bodies) {
      for (const field of this.read(mapping, 'fields', 'field')) fields.push(field);
    }
    for (const { name, type, location } of this.declared) this.bound({ name, type, location });
  }

  /** The parameters or the returns of a member. */
  variables(owner: Mapping, key: string, noun: string): Field[] {
    const fields = this.read(owner, key, noun);
    for (const field of fields) this.bound(field);
    return fields;
  }

  warnOfUnused(): void {
    for (const { name, type, location, builtIn } of this.declared) {
      if (builtIn || this.used.has(type)) continue;
      this.diagnostics.warning(
        location,
        `the ${type.kind} ${name} is never used`,
        'lrpcc refuses a file that has one.',
      );
    }
  }

  private open(node: Data, noun: string): Mapping {
    const mapping = new Mapping(node, noun, TYPE_KEYS, this.diagnostics).require('fields');
    mapping.text('external');
    mapping.text('external_namespace');
    return mapping;
  }

  private declare(mapping: Mapping, create: (head: Named) => Type): void {
    const head = mapping.head();
    if (!head) return;
    const type = create(head);
    this.byName.set(head.name, type);
    this.declared.push({ ...head, type, builtIn: isMetaName(head.name) });
  }

  private labels(owner: Mapping): EnumMember[] {
    const ids = new IdCounter(0xff, this.diagnostics);
    const members = owner.list('fields').flatMap((node) => {
      const mapping = node.kind === 'map' ? new Mapping(node, 'label', ['name', 'id'], this.diagnostics) : undefined;
      const head = mapping ? mapping.head() : readName(node, this.diagnostics);
      const value = ids.next(head, mapping);
      return head ? [{ ...head, value, doc: head.doc ?? commentAt(node.location) }] : [];
    });
    refuseRepeatedNames(members, 'label', this.diagnostics);
    return members;
  }

  private read(owner: Mapping, key: string, noun: string): Field[] {
    const fields = owner.list(key).flatMap((node): Field[] => {
      const mapping = new Mapping(node, noun, ['name', 'type', 'count'], this.diagnostics).require('type');
      const head = mapping.head();
      const item = this.typeOf(mapping) ?? BYTE;
      const type = counted(item, mapping);
      return head ? [{ name: head.name, location: head.location, doc: head.doc, type }] : [];
    });
    refuseRepeatedNames(fields, noun, this.diagnostics);
    return fields;
  }

  private typeOf(variable: Mapping): Type | undefined {
    const text = variable.text('type');
    if (text === undefined) return undefined;
    const maxBytes = text.startsWith('string_') ? Number(/^string_(\d+)$/.exec(text)?.[1]) : 0;
    if (maxBytes > 0) return { kind: 'string', name: `string_${maxBytes}`, maxBytes };
    const type = text.startsWith('@') ? this.byName.get(text.slice(1)) : BUILT_IN_TYPES.get(text);
    if (type) {
      this.used.add(type);
      return type;
    }
    const nearest = closest(text, [...BUILT_IN_TYPES.keys(), ...this.declared.map(({ name }) => `@${name}`)]);
    const usual = `Use ${[...BUILT_IN_TYPES.keys()].join(', ')}, string_N, or "@Name" for a declared struct or enum.`;
    const hint = nearest ? `Did you mean ${quote(nearest)}?` : usual;
    this.diagnostics.error(variable.get('type')?.location, `there is no type ${quote(text)}`, hint);
    return undefined;
  }

  private bound(field: Field): void {
    const { depth, items } = this.measure(field.type, field, 0);
    const passed = depth > this.limits['max-depth'] ? 'max-depth' : items > this.limits['max-items'] && 'max-items';
    if (!passed) return;
    const fault = passed === 'max-depth' ? 'is nested too deep' : 'is too large';
    const message = `${field.name} ${fault} (the limit is ${this.limits[passed]})`;
    this.diagnostics.error(field.location, message, limitHint(passed));
  }

  private measure(type: Type, field: Field, level: number): Extent {
    if (level > this.limits['max-depth']) return LEAF;
    if (type.kind === 'string') return { depth: 0, items: type.maxBytes ?? 1 };
    if (type.kind === 'optional' || type.kind === 'array') {
      const { depth, items } = this.measure(type.item, field, level + 1);
      return { depth: depth + 1, items: items * (type.kind === 'array' ? (type.length as number) : 1) };
    }
    if (type.kind !== 'struct') return LEAF;
    const known = this.extents.get(type);
    if (known === 'open') this.diagnostics.error(field.location, `${field.name} makes ${type.name} hold itself`);
    if (known) return known === 'open' ? LEAF : known;
    this.extents.set(type, 'open');
    const extent = type.fields
      .map((part) => this.measure(part.type, part, level + 1))
      .reduce((all, part) => ({ depth: Math.max(all.depth, part.depth + 1), items: all.items + part.items }), LEAF);
    this.extents.set(type, extent);
    return extent;
  }
}

function counted(item: Type, variable: Mapping): Type {
  const count = variable.get('count');
  if (!count) return item;
  if (stringOf(count) === '?') return { kind: 'optional', item };
  const length = variable.integer('count', 1, Infinity, '"?" or a number of ') ?? 1;
  return length === 1 ? item : { kind: 'array', item, length };
}

export function refuseRepeatedNames(items: readonly Named[], noun: string, diagnostics: Diagnostics): void {
  if (items.length < 2) return;
  diagnostics.refuseRepeats(
    items,
    ({ name }) => name,
    ({ name }) => `there is already a ${noun} named ${name}`,
  );
}
