import { createService, type NamedType, type RpcFunction, type Schema, type Service } from '../../model/schema.ts';
import { type Documented, type Field, type MapType, type Type, typeName } from '../../model/type.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import type { FieldNode, Item, Reference } from './parser.ts';
import { ANY, FIELD_TIME, hasTextKeys, INT, PRIMITIVES, positional, STRING, TIME, UNIT } from './types.ts';
import { joinWords } from './words.ts';

type ItemOf<Kind> = Extract<Item, { kind: Kind }>;

/** All blocks of one name, merged. */
interface Namespace extends Documented {
  readonly parent: Namespace | undefined;
  readonly words: readonly string[];
  readonly children: Map<string, Namespace>;
  readonly types: Map<string, Type>;
  readonly rpcs: Map<string, ItemOf<'rpc'>>;
}

/** A type's fields as declared, and where they go once every name is known. */
interface Draft {
  readonly namespace: Namespace;
  readonly nodes: Map<string, FieldNode>;
  readonly fields: Field[];
}

export function buildSchema(name: string, items: readonly Item[], diagnostics: Diagnostics): Schema {
  return new SchemaBuilder(diagnostics).build(name, items);
}

class SchemaBuilder {
  private readonly diagnostics: Diagnostics;
  private readonly namespaces: Namespace[] = [];
  private readonly types: NamedType[] = [];
  private readonly drafts = new Map<Type, Draft>();

  constructor(diagnostics: Diagnostics) {
    this.diagnostics = diagnostics;
  }

  build(name: string, items: readonly Item[]): Schema {
    this.declare(items, this.open(undefined, []));
    for (const { namespace, nodes, fields } of this.drafts.values()) {
      for (const node of nodes.values()) {
        const field = this.field(node.name.text, node.type, namespace);
        fields.push({ ...field, type: field.type === TIME ? FIELD_TIME : field.type, location: node.name });
      }
    }
    const goPackage = items.findLast(
      (item): item is ItemOf<'option'> => item.kind === 'option' && item.name.text === 'go_package',
    );
    const prefix = joinWords(goPackage?.value ?? '', '_') || 'rpc';
    const services = this.namespaces.filter(({ rpcs }) => rpcs.size > 0).map((each) => this.service(each, prefix));
    return { dialect: 'chakrit', name, services, types: this.types, constants: [] };
  }

  private open(parent: Namespace | undefined, words: readonly string[], documented: Documented = {}): Namespace {
    const namespace = { ...documented, parent, words, children: new Map(), types: new Map(), rpcs: new Map() };
    this.namespaces.push(namespace);
    return namespace;
  }

  private declare(items: readonly Item[], namespace: Namespace): void {
    const { children, rpcs, words } = namespace;
    for (const item of items) {
      const { name: location, doc } = item;
      const name = location.text;
      if (item.kind === 'namespace') {
        const child = children.get(name) ?? this.open(namespace, [...words, name], { doc, location });
        children.set(name, child);
        this.declare(item.items, child);
      } else if (item.kind === 'rpc') {
        if (!rpcs.has(name)) rpcs.set(name, item);
        else this.diagnostics.warning(location, `an earlier block has an rpc ${name} too, and that one is used`);
      } else if (item.kind !== 'option') this.declareType(item, namespace);
    }
  }

  private declareType(item: ItemOf<'type' | 'enum'>, namespace: Namespace): void {
    const { name: location, doc } = item;
    const name = location.text;
    const earlier = namespace.types.get(name);
    if (earlier && (earlier.kind === 'enum' || item.kind === 'enum')) {
      this.diagnostics.error(location, `${name} is declared twice`, 'Only a type may be continued, not an enum.');
      return;
    }
    const head = { name: [...namespace.words, name].join('.'), doc, location };
    const fields: Field[] = [];
    const type =
      earlier ?? (item.kind === 'enum' ? enumOf(head, item) : { ...head, kind: 'struct', identity: 'name', fields });
    if (!earlier) {
      namespace.types.set(name, type);
      this.types.push({ ...head, type, keyword: item.kind });
    }
    if (item.kind === 'enum') return;
    const draft = this.drafts.get(type) ?? { namespace, nodes: new Map(), fields };
    this.drafts.set(type, draft);
    for (const node of item.fields) draft.nodes.set(node.name.text, node);
  }

  private service(namespace: Namespace, prefix: string): Service {
    const { words, doc, location, rpcs } = namespace;
    const path = ['', prefix, ...words.map((word) => joinWords(word.toLowerCase(), '_'))].join('/');
    const functions = [...rpcs.values()].map((rpc) => this.function(rpc, namespace, path));
    return createService({ name: words.join('.'), words, id: path, doc, location }, functions);
  }

  private function(rpc: ItemOf<'rpc'>, namespace: Namespace, path: string): Omit<RpcFunction, 'service'> {
    const params = rpc.params.map((param, index) => this.field(`arg${index}`, param, namespace));
    const result = this.field('return', rpc.result, namespace);
    return {
      name: rpc.name.text,
      id: `${path}/${rpc.name.text}`,
      params: positional('arguments', params),
      returns: positional('result', result.type === UNIT ? [] : [result]),
      doc: rpc.doc,
      location: rpc.name,
    };
  }

  private field(name: string, reference: Reference, namespace: Namespace): Field {
    const type = this.resolve(reference, namespace);
    return { name, type, omissible: type === UNIT, doc: reference.name.doc, location: reference.name };
  }

  private resolve(reference: Reference | undefined, namespace: Namespace): Type {
    if (!reference) return ANY;
    const { name, args } = reference;
    if (name.text === 'list') {
      const item = this.resolve(args[0], namespace);
      return { kind: 'array', name: `list<${typeName(item)}>`, item };
    }
    if (name.text === 'map') return this.map(reference, namespace);
    let found = PRIMITIVES.find((primitive) => primitive.name === name.text);
    for (let scope: Namespace | undefined = namespace; scope && !found; scope = scope.parent) {
      found = scope.types.get(name.text);
    }
    // Go holds these by pointer, so null may stand for any of them.
    if (found) return this.drafts.has(found) ? { kind: 'optional', item: found } : found;
    this.diagnostics.warning(name, `no type ${name.text} is in reach here, so it stands for any JSON value`);
    return { ...ANY, name: name.text };
  }

  private map({ name, args }: Reference, namespace: Namespace): MapType {
    const given = this.resolve(args[0], namespace);
    const key = given.kind === 'json' ? STRING : given;
    const value = this.resolve(args[1], namespace);
    const type: MapType = { kind: 'map', name: `map<${typeName(key)}, ${typeName(value)}>`, key, value };
    if (!hasTextKeys(type)) this.diagnostics.warning(name, `JSON has no keys of type ${typeName(key)}`);
    return type;
  }
}

function enumOf(head: Documented & { readonly name: string }, { members }: ItemOf<'enum'>): Type {
  const distinct = [...new Map(members.map((member) => [member.text, member])).values()];
  return {
    ...head,
    kind: 'enum',
    base: INT,
    members: distinct.map((location, value) => ({ name: location.text, value, doc: location.doc, location })),
    open: true,
    identity: 'name',
  };
}
