import type { Documented } from '../../model/type.ts';
import { builtInType } from './built-in.ts';
import { fatal } from './doubt.ts';
import { isKnown, type Operand } from './integers.ts';
import type { Target } from './targets.ts';
import { type CType, type Declared, unknownType } from './types.ts';

export interface NamedNumber extends Documented {
  readonly name: string;
  readonly value: Operand;
  /** No enum with a name has it as a member. */
  readonly standsAlone: boolean;
}

interface Entry extends Declared {
  readonly isTag: boolean;
}

/** By qualified name, and shared by all scopes of a header. A tag's key starts with `TAG`, as C keeps those apart. */
interface Tables {
  readonly types: Map<string, Entry>;
  readonly constants: Map<string, NamedNumber>;
  readonly builtIns: Map<string, CType>;
  readonly target: Target;
}

const TAG = ' ';
/** Every look-up tries each of them. */
const MOST_OPENED = 64;

function isSame(a: CType, b: CType): boolean {
  if (a === b) return true;
  if (a.kind === 'array' && b.kind === 'array') return a.length === b.length && isSame(a.item, b.item);
  if (a.kind === 'int' && b.kind === 'int') return a.size === b.size && a.signed === b.signed;
  return a.kind === b.kind && a.name === b.name && /^(float|bool|unknown)$/.test(a.kind);
}

/** The names of a file, a namespace or a class. */
export class Scope {
  readonly prefix: string;
  /** Prefixes under which names are looked for as well. */
  private readonly opened = new Set<string>();
  private readonly children = new Map<string, Scope>();
  private readonly parent: Scope | undefined;
  private readonly tables: Tables;

  constructor(target: Target, parent?: Scope, name?: string) {
    this.parent = parent;
    this.prefix = parent ? `${parent.prefix}${name}::` : '';
    this.tables = parent?.tables ?? { types: new Map(), constants: new Map(), builtIns: new Map(), target };
  }

  /** Those of all scopes. A tag that has the name of another type is known as `struct NAME`. */
  get types(): Declared[] {
    const { types } = this.tables;
    return [...types.values()].flatMap(({ isTag, ...entry }) => {
      const rival = isTag ? types.get(entry.name) : undefined;
      if (!rival) return [{ ...entry, type: this.completed(entry.type) }];
      const isAlias = this.completed(rival.type).name === entry.name && rival.type.location === entry.type.location;
      return isAlias || this.completed(rival.type) === entry.type
        ? []
        : [{ ...entry, name: `${entry.type.kind} ${entry.name}` }];
    });
  }

  get constants(): NamedNumber[] {
    return [...this.tables.constants.values()];
  }

  /** `using namespace`. */
  open(namespace: string): void {
    if (this.opened.size < MOST_OPENED) this.opened.add(`${namespace}::`);
  }

  enter(name: string | undefined): Scope {
    if (!name) return this;
    const child = this.children.get(name) ?? new Scope(this.tables.target, this, name);
    this.children.set(name, child);
    return child;
  }

  /** A name can have two definitions only where both branches of an `#if` are read, and neither can be trusted. */
  defineType({ name, type, doc, location }: Declared, isTag = false): void {
    const key = `${isTag ? TAG : ''}${this.prefix}${name}`;
    const earlier = this.tables.types.get(key);
    if (earlier && isSame(this.completed(earlier.type), type)) return;
    const agreed = earlier
      ? unknownType(name, fatal(location, `the header defines ${name} in more than one way`))
      : type;
    this.tables.types.set(key, { name: this.prefix + name, type: agreed, doc, location, isTag });
  }

  defineConstant(constant: NamedNumber): void {
    const name = this.prefix + constant.name;
    const earlier = this.tables.constants.get(name)?.value;
    const agrees = !earlier || !isKnown(constant.value) || (isKnown(earlier) && earlier.value === constant.value.value);
    const value = agrees ? constant.value : fatal(constant.location, `the header defines ${name} in more than one way`);
    this.tables.constants.set(name, { ...constant, name, value });
  }

  /** A typedef, a standard type or, as in C++, a tag without its keyword. */
  findType(written: string, at?: Documented['location']): CType | undefined {
    const name = written.replace(/^std::/, '');
    const { types, builtIns, target } = this.tables;
    const entry = this.find((key) => types.get(key) ?? types.get(TAG + key), name);
    if (entry) return this.completed(entry.type);
    const builtIn = builtIns.get(name) ?? builtInType(name, target, at);
    if (builtIn && !builtIn.doubt) builtIns.set(name, builtIn);
    return builtIn;
  }

  findTag(name: string): CType | undefined {
    return this.find((key) => this.tables.types.get(TAG + key), name)?.type;
  }

  findConstant(name: string): Operand | undefined {
    return this.find((key) => this.tables.constants.get(key), name)?.value;
  }

  /** A typedef may come before the definition of its tag. */
  private completed(type: CType): CType {
    if (type.kind !== 'unknown' || type.tag === undefined) return type;
    return this.tables.types.get(TAG + type.tag)?.type ?? type;
  }

  private find<T>(lookUp: (key: string) => T | undefined, name: string): T | undefined {
    for (const prefix of [this.prefix, ...this.opened]) {
      const found = lookUp(prefix + name);
      if (found) return found;
    }
    return this.parent?.find(lookUp, name);
  }
}
