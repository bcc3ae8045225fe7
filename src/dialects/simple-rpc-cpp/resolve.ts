import { pointer } from '../../syntax/c/built-in.ts';
import { type Piece, spell, splitAtCommas } from '../../syntax/c/pieces.ts';
import type { Scope } from '../../syntax/c/scope.ts';
import type { HeaderSettings } from '../../syntax/c/settings.ts';
import { container, opaque, type WireType, WireTypes } from './c-types.ts';

const DECORATIONS: ReadonlySet<string> = new Set(
  'const volatile struct class union enum typename extern static inline constexpr mutable register'.split(' '),
);
const CONTAINERS: readonly string[] = ['vector', 'list', 'deque', 'set', 'multiset'];
const MACRO_NAME = /^_*[A-Z][A-Z\d_]*$/;
const LONGEST_TYPE = 400;

/** Finds the types that prototypes spell, as the generator does: by their text, with no macro expanded. */
export class Resolver {
  readonly types = new WireTypes();
  private readonly settings: HeaderSettings;

  constructor(settings: HeaderSettings) {
    this.settings = settings;
  }

  /** The pieces hold no name of a variable and no `&`. */
  resolve(written: readonly Piece[], scope: Scope, depth = 0): WireType {
    const { target, limits } = this.settings;
    const pieces = written.filter(({ text, kind }) => kind !== 'string' && !DECORATIONS.has(text));
    if (pieces.length > LONGEST_TYPE) return opaque('?', 'a type is too long to read');
    // A word in capitals in front of a type is a macro, such as one that exports a function.
    while (pieces[1]?.kind === 'name' && MACRO_NAME.test(pieces[0]?.text ?? '')) pieces.shift();
    const name = spell(pieces);
    if (pieces.at(-1)?.text === '*') return this.types.of(pointer(name, target));
    const open = pieces.findIndex(({ text }) => text === '<');
    const word = spell(open < 0 ? pieces : pieces.slice(0, open)).replace(/^(::)?(std::)?/, '');
    const unknown = opaque(name, `the header does not show how ${name} lies in memory`);
    if (open < 0) {
      const found = scope.findType(word);
      if (found) return this.types.of(found);
      return word === 'string' ? { type: { kind: 'string', name: word }, isArchivable: true } : unknown;
    }
    const [item, ...others] = splitAtCommas(pieces.slice(open + 1, -1));
    if (others.length > 0) return opaque(name, `simple-rpc-cpp cannot send ${name}, or any type with a comma in it`);
    if (depth >= limits['max-depth']) return opaque(name, `${name} is larger than --max-depth allows`);
    const isContainer = item && CONTAINERS.includes(word) && pieces.at(-1)?.text === '>';
    return isContainer ? container(name, word, this.resolve(item, scope, depth + 1)) : unknown;
  }
}
