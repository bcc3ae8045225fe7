import type { Limits } from '../model/limits.ts';
import type { Location, Source } from '../model/source.ts';
import { ItemGuard } from './item-guard.ts';
import type { YamlEntry, YamlNode, YamlScalar } from './yaml.ts';

/** Control characters, tabs, rare spaces, and the end of a document. */
const UNCOMMON = /[\0-\t\v-\x1f\x7f-\xa0\u2028\u2029\ufeff]|^\.\.\./m;
const BLOCK_PLAIN = /(?:[^ \n\-?:,[\]{}#&*!|>'"%@`]|-[\w.])(?:[^ \n:]|:(?=[^ \n])| +(?=[^ \n#:]))*/y;
const FLOW_PLAIN = /(?:[^ \n\-?:,[\]{}#&*!|>'"%@`]|-[\w.])(?:[^ \n:,[\]{}]|:(?=[^ \n,[\]{}])| +(?=[^ \n#:,[\]{}]))*/y;
const QUOTED = /"[^"\\\n]*"|'[^'\n]*'/y;
const SPACES = / */y;
/** YAML bounds the length of a key, and the library knows just where. */
const LONGEST_KEY = 1000;

class Uncommon extends Error {}

/**
 * Reads the YAML that most schemas and configs are made of: mappings and lists in either style, comments, and scalars
 * on one line. Gives undefined for anything else and for every fault, which are the library's business. That takes
 * longer to load and warm up than Node does to start.
 */
export function parseCommonYaml(source: Source, limits: Limits): YamlNode | undefined {
  try {
    return UNCOMMON.test(source.text) ? undefined : new Reader(source, limits).document();
  } catch (error) {
    if (error instanceof Uncommon || error instanceof RangeError) return undefined;
    throw error;
  }
}

function expect(condition: unknown): asserts condition {
  if (!condition) throw new Uncommon();
}

/** Stands at the start of a token between any two steps. */
class Reader {
  private readonly source: Source;
  private readonly text: string;
  private readonly maxDepth: number;
  private readonly guard: ItemGuard;
  private at = 0;
  private lineStart = 0;
  /** Of the token before. */
  private end = 0;

  constructor(source: Source, limits: Limits) {
    this.source = source;
    this.text = source.text;
    this.maxDepth = limits['max-depth'];
    this.guard = new ItemGuard(source.path, limits);
  }

  document(): YamlNode {
    this.pass(0);
    if (this.at === this.lineStart && this.text.startsWith('---\n', this.at)) this.pass(3);
    const root = this.block(-1, 0);
    expect(root.kind !== 'scalar' && this.at === this.text.length);
    return root;
  }

  /** Moves past a token, and past the blanks and comments after it. */
  private pass(length: number): void {
    const { text } = this;
    let at = this.at + length;
    this.end = at;
    for (;;) {
      if (text[at] === ' ') {
        SPACES.lastIndex = at;
        SPACES.test(text);
        at = SPACES.lastIndex;
      }
      if (text[at] === '#' && (at > this.end || at === 0)) {
        at = text.indexOf('\n', at);
        if (at < 0) at = text.length;
      }
      if (text[at] !== '\n') break;
      this.lineStart = ++at;
    }
    this.at = at;
  }

  private isAtMark(mark: string): boolean {
    const { text, at } = this;
    return text[at] === mark && (text[at + 1] === ' ' || text[at + 1] === '\n');
  }

  private isAtColon(): boolean {
    return this.at === this.end && this.isAtMark(':');
  }

  /** Whether the next line goes on with the block at `column`. */
  private continues(column: number): boolean {
    if (this.at === this.text.length) return false;
    expect(this.lineStart > this.end && this.at - this.lineStart <= column);
    return this.at - this.lineStart === column;
  }

  private since(offset: number): Location {
    return { source: this.source, offset, length: this.end - offset };
  }

  /** Any node within the block that is indented by `indent`. */
  private block(indent: number, depth: number): YamlNode {
    const column = this.at - this.lineStart;
    expect(column > indent);
    if (this.isAtMark('-')) return this.blockList(column, depth);
    const node = this.inline(BLOCK_PLAIN, indent, depth);
    return node.kind === 'scalar' && this.isAtColon() ? this.blockMap(node, column, depth) : node;
  }

  private blockList(column: number, depth: number): YamlNode {
    const offset = this.at;
    const items: YamlNode[] = [];
    expect(depth < this.maxDepth);
    do {
      this.pass(1);
      this.guard.addItem(items.length + 1);
      items.push(this.block(column, depth + 1));
    } while (this.continues(column) && this.isAtMark('-'));
    return { kind: 'list', items, location: this.since(offset) };
  }

  private blockMap(first: YamlScalar, column: number, depth: number): YamlNode {
    const entries: YamlEntry[] = [];
    for (let key = first; ; key = this.scalar(BLOCK_PLAIN)) {
      expect(this.isAtColon() && this.at - this.lineStart < LONGEST_KEY);
      this.guard.addTo('map', entries.length + 1);
      this.pass(1);
      // A list may be indented no further than its key.
      const value =
        this.lineStart > this.end
          ? this.block(this.isAtMark('-') ? column - 1 : column, depth + 1)
          : this.inline(BLOCK_PLAIN, column, depth + 1);
      entries.push({ key, value });
      if (!this.continues(column)) return this.mapOf(entries, first.location.offset);
    }
  }

  private mapOf(entries: YamlEntry[], offset: number): YamlNode {
    const keys = new Set(entries.map(({ key }) => key.text));
    expect(keys.size === entries.length && !keys.has('<<'));
    return { kind: 'map', entries, location: this.since(offset) };
  }

  private inline(plain: RegExp, indent: number, depth: number): YamlNode {
    expect(depth <= this.maxDepth);
    const offset = this.at;
    const opening = this.text[offset];
    if (opening !== '[' && opening !== '{') return this.scalar(plain);
    const closing = opening === '[' ? ']' : '}';
    const items: YamlNode[] = [];
    const entries: YamlEntry[] = [];
    this.passWithin(indent);
    while (this.text[this.at] !== closing) {
      const node = this.inline(FLOW_PLAIN, indent, depth + 1);
      if (opening === '[') this.guard.addItem(items.push(node));
      else {
        this.guard.addTo('map', entries.length + 1);
        expect(node.kind === 'scalar' && this.isAtColon());
        this.passWithin(indent);
        entries.push({ key: node, value: this.inline(FLOW_PLAIN, indent, depth + 1) });
      }
      expect(this.at - this.lineStart > indent);
      if (this.text[this.at] === ',') this.passWithin(indent);
      else expect(this.text[this.at] === closing);
    }
    // The library refuses some comments that are not indented.
    expect(plain === FLOW_PLAIN || !this.text.slice(offset, this.at).includes('\n#'));
    this.pass(1);
    return opening === '[' ? { kind: 'list', items, location: this.since(offset) } : this.mapOf(entries, offset);
  }

  private passWithin(indent: number): void {
    this.pass(1);
    expect(this.at - this.lineStart > indent);
  }

  private scalar(plainForm: RegExp): YamlScalar {
    const { text, at: offset } = this;
    const plain = text[offset] !== '"' && text[offset] !== "'";
    const form = plain ? plainForm : QUOTED;
    form.lastIndex = offset;
    expect(form.test(text));
    const end = form.lastIndex;
    this.pass(end - offset);
    const content = plain ? text.slice(offset, end) : text.slice(offset + 1, end - 1);
    return { kind: 'scalar', text: content, plain, tag: undefined, location: this.since(offset) };
  }
}
