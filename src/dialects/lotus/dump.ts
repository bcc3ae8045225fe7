import type { YamlNode } from '../../syntax/yaml.ts';
import type { Data, DataList, DataMap } from './data.ts';
import { formatScalar, resolvePlain, type Scalar } from './scalars.ts';

const WIDTH = 80;
/** PyYAML allows a plain key 127 characters, five of which its unwritten tag takes. */
const LONGEST_KEY = 122;
/** Names and types, which are nearly all of a definition. */
const WORD = /^[A-Za-z_]\w{0,99}$/;
const NEEDS_DOUBLE_QUOTES = /[^\n -~]| \n|\n /;
const NEEDS_QUOTES = /^(---|\.\.\.|[ #,[\]{}&*!|>'"%@`]|[-?]( |$)|(<<|=)$)|\n| $|:( |$)| #/;
const ESCAPES = new Map(
  [...'\0\x07\b\t\n\v\f\r\x1b"\\\x85\xa0\u2028\u2029'].map((raw, index) => [raw, '0abtnvfre"\\N_LP'.charAt(index)]),
);

/** Writes a document exactly as PyYAML's `dump` does, for the definition hash is taken of that text. */
export function dumpYaml(root: DataMap, { keepAliases }: { readonly keepAliases: boolean }): string {
  const writer = new Writer(keepAliases ? nameAnchors(root) : new Map());
  writer.block(root, 0, true);
  return `${writer.text}\n`;
}

/** Shared nodes are numbered in the order in which they are met for the second time. */
function nameAnchors(root: Data): Map<YamlNode | undefined, string> {
  const seen = new Set<YamlNode>();
  const anchors = new Map<YamlNode | undefined, string>();
  function visit(node: Data): void {
    const { origin } = node;
    if (origin && seen.has(origin)) {
      if (!anchors.has(origin)) anchors.set(origin, `id${String(anchors.size + 1).padStart(3, '0')}`);
      return;
    }
    if (origin) seen.add(origin);
    if (node.kind === 'list') for (const item of node.items) visit(item);
    if (node.kind === 'map') for (const { value } of node.entries.values()) visit(value);
  }
  visit(root);
  return anchors;
}

function escapeOf(character: string): string | undefined {
  if (ESCAPES.has(character)) return `\\${ESCAPES.get(character)}`;
  const code = character.codePointAt(0) as number;
  if (code >= 0x20 && code <= 0x7e) return undefined;
  const [letter, digits] = code <= 0xff ? ['x', 2] : code <= 0xffff ? ['u', 4] : ['U', 8];
  return `\\${letter}${code.toString(16).toUpperCase().padStart(digits, '0')}`;
}

function isSimpleKey(key: Scalar): boolean {
  if (typeof key !== 'string' || WORD.test(key)) return true;
  return key !== '' && [...key].length <= LONGEST_KEY && !/[\n\x85\u2028\u2029]/.test(key);
}

class Writer {
  text = '';
  private column = 0;
  private readonly anchors: ReadonlyMap<YamlNode | undefined, string>;
  private readonly written = new Set<string>();

  constructor(anchors: ReadonlyMap<YamlNode | undefined, string>) {
    this.anchors = anchors;
  }

  /** With `inline`, the first item goes on the line that is open. */
  block(node: DataList | DataMap, indent: number, inline: boolean): void {
    let isInline = inline;
    for (const item of node.kind === 'list' ? node.items : node.entries.values()) {
      if (isInline) this.put(' '.repeat(indent - this.column));
      else this.newLine(indent);
      isInline = false;
      if ('kind' in item) this.after('-', item, indent, true);
      else if (isSimpleKey(item.key.value)) {
        this.scalar(item.key.value, indent, Infinity);
        this.after(':', item.value, indent, false);
      } else {
        this.after('?', item.key, indent, true);
        this.newLine(indent);
        this.after(':', item.value, indent, true);
      }
    }
  }

  /** Writes a mark and the node that it introduces. */
  private after(mark: string, node: Data, indent: number, startsLine: boolean): void {
    this.put(mark);
    const anchor = this.anchors.get(node.origin);
    if (anchor) {
      const isAlias = this.written.has(anchor);
      this.put(` ${isAlias ? '*' : '&'}${anchor}`);
      if (isAlias) return;
      this.written.add(anchor);
    }
    if (node.kind === 'scalar') {
      this.put(' ');
      this.scalar(node.value, indent + 2, WIDTH);
    } else if (node.kind === 'list' && node.items.length === 0) this.put(' []');
    else if (node.kind === 'map' && node.entries.size === 0) this.put(' {}');
    else this.block(node, node.kind === 'list' && !startsLine ? indent : indent + 2, startsLine && !anchor);
  }

  private scalar(value: Scalar, indent: number, width: number): void {
    if (typeof value !== 'string') this.folded(formatScalar(value), indent, width);
    else if (WORD.test(value) && resolvePlain(value) === value) this.put(value);
    else if (NEEDS_DOUBLE_QUOTES.test(value)) this.doubleQuoted([...value], indent, width);
    else if (NEEDS_QUOTES.test(value) || resolvePlain(value) !== value) {
      this.put("'");
      this.folded(value.replaceAll("'", "''"), indent, width);
      this.put("'");
    } else this.folded(value, indent, width);
  }

  private folded(text: string, indent: number, width: number): void {
    const runs = text.match(/ +|\n+|[^ \n]+/g) ?? [];
    for (const [index, run] of runs.entries()) {
      if (run.startsWith('\n')) {
        this.text += run;
        this.newLine(indent);
      } else if (run === ' ' && this.column > width && index > 0 && index < runs.length - 1) this.newLine(indent);
      else this.put(run);
    }
  }

  private doubleQuoted(characters: readonly string[], indent: number, width: number): void {
    const breakBefore = (next: string | undefined): void => {
      this.put('\\');
      this.newLine(indent);
      if (next === ' ') this.put('\\');
    };
    this.put('"');
    let followsEscape = false;
    for (const [index, character] of characters.entries()) {
      const escaped = escapeOf(character);
      const mayBreak = index > 0 && index < characters.length - 1;
      if (!escaped && mayBreak && (character === ' ' || followsEscape) && this.column > width) breakBefore(character);
      this.put(escaped ?? character);
      if (escaped && mayBreak && this.column > width + 1) breakBefore(characters[index + 1]);
      followsEscape = escaped !== undefined;
    }
    this.put('"');
  }

  private put(text: string): void {
    this.text += text;
    this.column += text.length;
  }

  private newLine(indent: number): void {
    this.text += `\n${' '.repeat(indent)}`;
    this.column = indent;
  }
}
