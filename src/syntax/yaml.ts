import * as yaml from 'yaml';
import { type Limits, limitHint } from '../model/limits.ts';
import { type Location, positionOf, type Source } from '../model/source.ts';
import type { PathStep } from '../model/value.ts';
import { quote } from '../text/escape.ts';
import { parseCommonYaml } from './common-yaml.ts';
import type { Diagnostics } from './diagnostics.ts';
import { HeapWatch } from './heap.ts';
import { ItemGuard } from './item-guard.ts';

/** YAML with positions and without types: what a scalar means is up to its reader. An alias is the same node again. */
export type YamlNode = YamlScalar | YamlList | YamlMap;

export interface YamlScalar {
  readonly kind: 'scalar';
  readonly text: string;
  /** Written without quotes, so it may stand for a number, a boolean or null. */
  readonly plain: boolean;
  /** An explicit tag: `str` for `!!str`. */
  readonly tag?: string | undefined;
  readonly location: Location;
}

export interface YamlList {
  readonly kind: 'list';
  readonly items: readonly YamlNode[];
  readonly location: Location;
}

export interface YamlEntry {
  readonly key: YamlScalar;
  readonly value: YamlNode;
}

export interface YamlMap {
  readonly kind: 'map';
  /** Keys are unique, with those from `<<` first, in the order that PyYAML gives them. */
  readonly entries: readonly YamlEntry[];
  readonly location: Location;
}

interface YamlOptions {
  readonly limits: Limits;
  /** Of two equal keys the later one wins, as in PyYAML. Otherwise they are an error. */
  readonly allowRepeatedKeys?: boolean;
}

export function isNull(node: YamlNode): boolean {
  return node.kind === 'scalar' && node.plain && !node.tag && /^(|~|null|Null|NULL)$/.test(node.text);
}

/** None unless it is a mapping. */
export function entriesOf(node: YamlNode | undefined): readonly YamlEntry[] {
  return node?.kind === 'map' ? node.entries : [];
}

/** The value under a key, unless it is absent or null. */
export function entryOf(node: YamlNode | undefined, key: string): YamlNode | undefined {
  const value = node?.kind === 'map' ? node.entries.find((entry) => entry.key.text === key)?.value : undefined;
  return value && !isNull(value) ? value : undefined;
}

/** The node that a path leads to. A step that leads nowhere is passed over. */
export function nodeAt(root: YamlNode, path: readonly PathStep[]): YamlNode {
  return path.reduce((node: YamlNode, step) => {
    if (node.kind === 'list') return node.items[Number(step)] ?? node;
    return entriesOf(node).find(({ key }) => key.text === String(step))?.value ?? node;
  }, root);
}

/** The documents of a source. Throws a SourceError if its syntax is wrong. */
export function parseYaml(source: Source, diagnostics: Diagnostics, options: YamlOptions): YamlNode[] {
  const common = parseCommonYaml(source, options.limits);
  return common ? [common] : parseAnyYaml(source, diagnostics, options);
}

/**
 * The bytes, as measured, that the library takes for a lexeme once all tokens are read. It reshapes each item in
 * brackets, and builds a scalar in double quotes by the character and any other by the line.
 */
function memoryToCome(lexeme: string): number {
  if (lexeme === ',') return 400;
  if (lexeme.startsWith('"')) return 32 * lexeme.length;
  let lines = 0;
  for (let at = lexeme.indexOf('\n', 1); at >= 0; at = lexeme.indexOf('\n', at + 1)) lines++;
  return 160 * lines;
}

/** The library's own first two stages, taken step by step so that they can be stopped. */
function* tokensOf(source: Source, limits: Limits): Generator<yaml.CST.Token> {
  // The tokens are still there while the library's tree is made of them.
  const heap = new HeapWatch(source.path, 0.35);
  const guard = new ItemGuard(source.path, limits, heap);
  const parser = new yaml.Parser();
  for (const lexeme of new yaml.Lexer().lex(source.text)) {
    heap.reserve(memoryToCome(lexeme));
    yield* parser.next(lexeme);
    const open = parser.stack.findLast(yaml.CST.isCollection);
    const isList = open?.type === 'block-seq' || (open?.type === 'flow-collection' && open.start.source === '[');
    // The last item may hold only the blanks that follow.
    guard.addTo(isList ? 'list' : 'map', (open?.items.length ?? 0) - 1);
  }
  yield* parser.end();
}

export function parseAnyYaml(source: Source, diagnostics: Diagnostics, options: YamlOptions): YamlNode[] {
  const documents = [
    ...new yaml.Composer({ schema: 'failsafe', uniqueKeys: false }).compose(tokensOf(source, options.limits)),
  ];
  const errors = documents.flatMap((document) => document.errors);
  const overflow = errors.find(({ code }) => code === 'RESOURCE_EXHAUSTION');
  if (overflow) {
    const message = `this is nested too deep (the limit is ${options.limits['max-depth']})`;
    diagnostics.error({ source, offset: overflow.pos[0] }, message, limitHint('max-depth'));
    diagnostics.throwIfErrors();
  }
  let lastLine = 0;
  for (const { message, pos } of errors) {
    const location = { source, offset: pos[0] };
    const { line, lineText } = positionOf(location);
    // After a fault, the parser objects to each further token of the line.
    if (line === lastLine) continue;
    lastLine = line;
    const hint = /^ *\t/.test(lineText) ? 'This line is indented with a tab. YAML takes only spaces.' : undefined;
    diagnostics.error(location, `this is not YAML: ${message.replace(/^\w/, (c) => c.toLowerCase())}`, hint);
  }
  if (errors.length > 0) diagnostics.throwIfErrors();
  return documents.map(({ contents }) => new TreeBuilder(source, diagnostics, options).build(contents, 0));
}

/** The only document of a source; a null scalar if it is empty. */
export function parseYamlDocument(source: Source, diagnostics: Diagnostics, options: YamlOptions): YamlNode {
  const [first, ...others] = parseYaml(source, diagnostics, options);
  const surplus = others.find((document) => !isNull(document));
  if (surplus) diagnostics.error(surplus.location, 'expected one YAML document, got several');
  return first ?? nullAt({ source, offset: 0 });
}

function nullAt(location: Location): YamlScalar {
  return { kind: 'scalar', text: '', plain: true, location };
}

class TreeBuilder {
  private readonly anchors = new Map<string, { readonly node: YamlNode; readonly size: number }>();
  private readonly source: Source;
  private readonly diagnostics: Diagnostics;
  private readonly options: YamlOptions;
  private written = 0;
  private expanded = 0;
  /** Where an absent node is said to be: after the one before it. */
  private offset = 0;

  constructor(source: Source, diagnostics: Diagnostics, options: YamlOptions) {
    this.source = source;
    this.diagnostics = diagnostics;
    this.options = options;
  }

  build(parsed: yaml.ParsedNode | null, depth: number): YamlNode {
    const [offset, end] = parsed?.range ?? [this.offset, this.offset];
    const location = { source: this.source, offset, length: end - offset };
    this.offset = end;
    if (!parsed) return nullAt(location);
    if (yaml.isAlias(parsed)) return this.expand(parsed.source, location);
    if (depth > this.options.limits['max-depth']) this.refuse(location, 'this is nested too deep', 'max-depth');
    const before = this.written++ + this.expanded;
    let node: YamlNode;
    if (yaml.isScalar(parsed)) {
      const tag = parsed.tag?.replace('tag:yaml.org,2002:', '');
      node = { kind: 'scalar', text: parsed.source, plain: parsed.type === 'PLAIN', tag, location };
    } else if (yaml.isMap(parsed)) {
      const pairs = parsed.items.map(({ key, value }) => [this.build(key, depth + 1), this.build(value, depth + 1)]);
      node = { kind: 'map', entries: this.entries(pairs as [YamlNode, YamlNode][]), location };
    } else {
      node = { kind: 'list', items: parsed.items.map((item) => this.build(item, depth + 1)), location };
    }
    if (parsed.anchor) this.anchors.set(parsed.anchor, { node, size: this.written + this.expanded - before });
    return node;
  }

  private refuse(location: Location, message: string, limit: keyof Limits): void {
    this.diagnostics.error(location, `${message} (the limit is ${this.options.limits[limit]})`, limitHint(limit));
    this.diagnostics.throwIfErrors();
  }

  private expand(name: string, location: Location): YamlNode {
    const anchor = this.anchors.get(name);
    if (!anchor) this.diagnostics.error(location, `no anchor &${name} is complete before this alias`);
    this.expanded += anchor?.size ?? 0;
    if (this.expanded > this.options.limits['max-expansion']) {
      this.refuse(location, 'aliases expand to too many nodes', 'max-expansion');
    }
    return anchor?.node ?? nullAt(location);
  }

  private entries(pairs: readonly [YamlNode, YamlNode][]): YamlEntry[] {
    const merged: YamlEntry[] = [];
    const own: YamlEntry[] = [];
    for (const [key, value] of pairs) {
      if (key.kind !== 'scalar') this.diagnostics.error(key.location, `expected a word as the key, got a ${key.kind}`);
      else if (key.plain && key.text === '<<') merged.push(...this.mergedEntries(value));
      else own.push({ key, value });
    }
    if (!this.options.allowRepeatedKeys) {
      const keys = own.map(({ key }) => key);
      this.diagnostics.refuseRepeats(
        keys,
        ({ text }) => text,
        ({ text }) => `the key ${quote(text)} occurs twice`,
      );
    }
    return [...new Map([...merged, ...own].map((entry) => [entry.key.text, entry])).values()];
  }

  private mergedEntries(value: YamlNode): readonly YamlEntry[] {
    return (value.kind === 'list' ? value.items.toReversed() : [value]).flatMap((map) => {
      if (map.kind !== 'map') this.diagnostics.error(map.location, `expected a mapping to merge, got a ${map.kind}`);
      return entriesOf(map);
    });
  }
}
