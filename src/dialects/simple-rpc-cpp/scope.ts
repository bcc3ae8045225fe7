import { type CType, opaque, type Platform } from './c-types.ts';
import { evaluate } from './constants.ts';
import { type Piece, spell, splitAtCommas } from './pieces.ts';

const DECORATIONS: ReadonlySet<string> = new Set(
  'const volatile struct class union enum typename extern static inline constexpr mutable register'.split(' '),
);
const CONTAINERS: readonly string[] = ['vector', 'list', 'deque', 'set', 'multiset'];
const MACRO_NAME = /^_*[A-Z][A-Z\d_]*$/;
const LONGEST_TYPE = 400;
/** Every look-up tries each of them. */
const MOST_OPENED = 64;

/** The names of a file, a namespace or a struct. As in C, a name means only what was declared before. */
export class Scope {
  readonly prefix: string;
  /** Prefixes under which names are looked for as well. */
  private readonly opened = new Set<string>();
  private readonly parent: Scope | undefined;
  private readonly platform: Platform;
  /** By qualified name, and shared by all scopes of a file. */
  private readonly types: Map<string, CType>;
  private readonly constants: Map<string, bigint | undefined>;

  constructor(platform: Platform, parent?: Scope, name?: string) {
    this.platform = platform;
    this.parent = parent;
    this.prefix = `${parent?.prefix ?? ''}${name ? `${name}::` : ''}`;
    this.types = parent?.types ?? new Map();
    this.constants = parent?.constants ?? new Map();
  }

  /** `using namespace`. */
  open(namespace: string): void {
    if (this.opened.size < MOST_OPENED) this.opened.add(`${namespace}::`);
  }

  enter(name: string | undefined): Scope {
    return new Scope(this.platform, this, name);
  }

  /** The preprocessor is not run, so both branches of an `#if` are seen, and neither can be trusted. */
  defineType(name: string, cType: CType): void {
    const earlier = this.types.get(this.prefix + name);
    const isSame =
      !earlier || earlier.type === cType.type || (cType.type.kind === 'int' && earlier.type.name === cType.type.name);
    this.types.set(
      this.prefix + name,
      isSame ? cType : opaque(name, `the header defines ${name} in more than one way`),
    );
  }

  defineConstant(name: string, value: bigint | undefined): void {
    const key = this.prefix + name;
    this.constants.set(key, !this.constants.has(key) || this.constants.get(key) === value ? value : undefined);
  }

  findType(name: string): CType | undefined {
    return this.find(this.types, name);
  }

  evaluate(pieces: readonly Piece[]): bigint | undefined {
    return evaluate(pieces, (name) => this.find(this.constants, name));
  }

  /** The type that these pieces spell, which hold no name of a variable and no `&`. */
  resolve(written: readonly Piece[]): CType {
    const pieces = written.filter(({ text, kind }) => kind !== 'string' && !DECORATIONS.has(text));
    if (pieces.length > LONGEST_TYPE) return opaque('?', 'a type is too long to read');
    // A word in capitals in front of a type is a macro, such as one that exports a function.
    while (pieces[1]?.kind === 'name' && MACRO_NAME.test(pieces[0]?.text ?? '')) pieces.shift();
    const name = spell(pieces);
    if (pieces.at(-1)?.text === '*') return this.platform.pointer(name);
    const open = pieces.findIndex(({ text }) => text === '<');
    const word = spell(open < 0 ? pieces : pieces.slice(0, open)).replace(/^(::)?(std::)?/, '');
    const unknown = opaque(name, `the header does not show how ${name} lies in memory`);
    if (open < 0) return this.findType(word) ?? this.platform.builtIn(word) ?? unknown;
    const [item, ...others] = splitAtCommas(pieces.slice(open + 1, -1));
    if (others.length > 0) return opaque(name, `simple-rpc-cpp cannot send ${name}, or any type with a comma in it`);
    const isContainer = item && CONTAINERS.includes(word) && pieces.at(-1)?.text === '>';
    return isContainer ? this.platform.container(name, word, this.resolve(item)) : unknown;
  }

  private find<T>(table: ReadonlyMap<string, T>, name: string): T | undefined {
    for (const prefix of [this.prefix, ...this.opened]) if (table.has(prefix + name)) return table.get(prefix + name);
    return this.parent?.find(table, name);
  }
}
