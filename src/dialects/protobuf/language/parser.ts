import type { Limits } from '../../../model/limits.ts';
import type { Source } from '../../../model/source.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { scan, type Token } from '../../../syntax/scanner.ts';
import { withinStack } from '../../../syntax/stack.ts';
import { TokenCursor } from '../../../syntax/token-cursor.ts';
import { quote } from '../../../text/escape.ts';
import { closest } from '../../../text/suggest.ts';
import { listOf } from '../../../text/wording.ts';
import { type Block, parseExtensionRanges, parseFieldType, parseNumbered, parseReserved } from './fields.ts';
import { parseOptionStatement } from './options.ts';
import { docOf, endStatement, LEXICON, parseDottedName, parseReference, parseText } from './terms.ts';
import type {
  Definition,
  ExtensionRange,
  FieldNode,
  FileNode,
  MethodNode,
  Named,
  Numbered,
  OptionNode,
  Reference,
  Reserved,
} from './tree.ts';

/** What is known of a block before its body, which may add options. */
type Head = Named & { readonly options: OptionNode[] };

const TOP_LEVEL = ['message', 'enum', 'service', 'extend', 'import', 'package', 'option', 'syntax', 'edition'];
const IMPORT_MODIFIERS = ['public', 'weak', 'option'];
const VERSIONS = { syntax: ['proto2', 'proto3'], edition: ['2023', '2024', '2026'] };
/** protoc's own limit, so that a low --max-depth, meant for values, refuses no schema that protoc takes. */
const DEPTH_OF_PROTOC = 32;

/** Reads proto2, proto3 and the editions. No word is reserved: it is a keyword only where the grammar has one. */
export function parseProto(source: Source, limits: Limits, diagnostics: Diagnostics): FileNode {
  const depth = Math.max(limits['max-depth'], DEPTH_OF_PROTOC);
  const cursor = new TokenCursor(scan(source, LEXICON, diagnostics), diagnostics, depth);
  return withinStack('source', () => new Parser(cursor).parse());
}

class Parser {
  private readonly cursor: TokenCursor;
  private readonly file: FileNode = {
    syntax: 'proto2',
    package: undefined,
    imports: [],
    options: [],
    definitions: [],
    isWhole: true,
  };

  constructor(cursor: TokenCursor) {
    this.cursor = cursor;
  }

  parse(): FileNode {
    while (!this.cursor.atEnd) if (!this.statement(() => this.topLevel())) this.file.isWhole = false;
    return this.file;
  }

  /** Returns false after an error, with the rest of the statement skipped. */
  private statement(parse: () => void): boolean {
    const { cursor } = this;
    const parseWhole = (): boolean => {
      if (!cursor.accept(';')) parse();
      return true;
    };
    // The braces of an option's value are followed by a symbol.
    const resumesAt = (): boolean => cursor.is(';', -1) || (cursor.is('}', -1) && cursor.peek().kind === 'name');
    return cursor.recover(parseWhole, resumesAt) ?? false;
  }

  /** Reads from a `{` to its `}`, with any options going into `options`. Returns false if a statement was left out. */
  private body(options: OptionNode[] | undefined, parse: () => void): boolean {
    const { cursor } = this;
    const parseAny = (): void => {
      if (options && cursor.is('option')) options.push(parseOptionStatement(cursor));
      else parse();
    };
    let isSound = true;
    while (!cursor.atEnd && !cursor.is('}')) {
      if (this.statement(parseAny)) continue;
      isSound = false;
      if (!cursor.is(';', -1)) this.file.isWhole = false;
    }
    cursor.close('}');
    return isSound;
  }

  /** Takes a keyword, a name and a `{`. */
  private head(what: string, first = this.cursor.peek()): Head {
    const { cursor } = this;
    cursor.next();
    const location = cursor.expectKind('name', what);
    cursor.expect('{');
    return { name: location.text, location, doc: docOf(cursor, first), options: [] };
  }

  private topLevel(): void {
    const { cursor, file } = this;
    const { text, kind } = cursor.peek();
    if (text === 'syntax' || text === 'edition') this.version(text);
    else if (text === 'package') this.package();
    else if (text === 'import') this.import();
    else if (text === 'option') file.options.push(parseOptionStatement(cursor));
    else if (text === 'service') this.service();
    else if (!this.definition(file.definitions)) {
      const nearest = kind === 'name' ? closest(text, TOP_LEVEL) : undefined;
      cursor.unexpected('a definition', nearest && `Did you mean ${nearest}?`);
    }
  }

  private version(keyword: keyof typeof VERSIONS): void {
    const { cursor, file } = this;
    const first = cursor.next();
    if (file.definitions.length > 0) cursor.fail(first, `the ${keyword} comes too late`, 'Move it to the top.');
    file.syntax = undefined;
    cursor.expect('=');
    const location = cursor.peek();
    const known = VERSIONS[keyword];
    const name = parseText(cursor, listOf(known.map((each) => `"${each}"`)));
    if (known.includes(name)) file.syntax = name === 'proto2' || name === 'proto3' ? name : 'editions';
    else cursor.diagnostics.error(location, `expected ${listOf(known)}, got ${quote(name)}`);
    endStatement(cursor);
  }

  private package(): void {
    const { cursor, file } = this;
    const first = cursor.next();
    if (file.package !== undefined) cursor.fail(first, `this file already has the package ${file.package}`);
    file.package = parseDottedName(cursor, 'a package name');
    endStatement(cursor);
  }

  private import(): void {
    const { cursor } = this;
    cursor.next();
    const modifier = IMPORT_MODIFIERS.includes(cursor.peek().text) ? cursor.next().text : undefined;
    const location = cursor.peek();
    this.file.imports.push({ path: parseText(cursor, 'a file name in quotes'), modifier, location });
    endStatement(cursor);
  }

  /** Reads what may stand both in a file and in a message. Returns false if something else comes. */
  private definition(definitions: Definition[]): boolean {
    const { cursor } = this;
    const first = cursor.peek();
    // Without the brace, `local enum = 1` is a field.
    const hasVisibility = (cursor.is('export') || cursor.is('local')) && cursor.is('{', 3);
    if (hasVisibility && (cursor.is('message', 1) || cursor.is('enum', 1))) cursor.next();
    if (cursor.is('message')) cursor.nested(() => this.message(this.head('a message name', first), definitions));
    else if (cursor.is('enum')) this.enum(first, definitions);
    else if (cursor.is('extend')) this.extend(definitions);
    else return false;
    return true;
  }

  /** The body of a message or a group. */
  private message(head: Head, outer: Definition[]): void {
    const { cursor } = this;
    const fields: FieldNode[] = [];
    const reserved: Reserved = { names: [], ranges: [] };
    const extensions: ExtensionRange[] = [];
    const definitions: Definition[] = [];
    outer.push({ ...head, kind: 'message', fields, reserved, extensions, definitions });
    this.body(head.options, () => {
      if (cursor.is('reserved')) parseReserved(cursor, reserved);
      else if (cursor.is('extensions')) parseExtensionRanges(cursor, extensions);
      else if (cursor.is('oneof')) {
        const oneof = this.head('a oneof name');
        this.body(oneof.options, () => fields.push(this.field('oneof', definitions, oneof)));
      } else if (!this.definition(definitions)) fields.push(this.field('message', definitions));
    });
  }

  /** The type of a group goes into `definitions`. */
  private field(block: Block, definitions: Definition[], oneof?: Named): FieldNode {
    const { cursor } = this;
    const first = cursor.peek();
    const type = parseFieldType(cursor, this.file.syntax, block);
    const numbered = parseNumbered(cursor, 'a field name');
    if (type.isGroup) cursor.expect('{');
    else endStatement(cursor);
    const field = { oneof, doc: docOf(cursor, first), ...type, ...numbered };
    if (!type.isGroup) return field;
    const { name, location, doc } = field;
    cursor.nested(() => this.message({ name, location, doc, options: [] }, definitions));
    return { ...field, name: name.toLowerCase(), type: { name, location } };
  }

  private extend(definitions: Definition[]): void {
    const { cursor } = this;
    cursor.next();
    const target = parseReference(cursor, 'a message');
    cursor.expect('{');
    this.body(undefined, () => {
      definitions.push({ ...this.field('extend', definitions), kind: 'extension', extends: target });
    });
  }

  private enum(first: Token, definitions: Definition[]): void {
    const { cursor } = this;
    const head = this.head('an enum name', first);
    const values: Numbered[] = [];
    const reserved: Reserved = { names: [], ranges: [] };
    const isSound = this.body(head.options, () => {
      if (cursor.is('reserved')) return parseReserved(cursor, reserved);
      const start = cursor.peek();
      const numbered = parseNumbered(cursor, 'a value name');
      endStatement(cursor);
      values.push({ doc: docOf(cursor, start), ...numbered });
    });
    definitions.push({ ...head, kind: 'enum', values, reserved, isPartial: !isSound });
  }

  private service(): void {
    const head = this.head('a service name');
    const methods: MethodNode[] = [];
    this.body(head.options, () => methods.push(this.method()));
    this.file.definitions.push({ ...head, kind: 'service', methods });
  }

  private method(): MethodNode {
    const { cursor } = this;
    const first = cursor.expect('rpc');
    const location = cursor.expectKind('name', 'a method name');
    const [request, clientStreams] = this.methodType();
    cursor.expect('returns');
    const [response, deviceStreams] = this.methodType();
    const hasBody = cursor.accept('{') !== undefined;
    if (!hasBody) endStatement(cursor);
    const doc = docOf(cursor, first);
    const options: OptionNode[] = [];
    if (hasBody) this.body(options, () => cursor.unexpected('"option" or "}"'));
    return { name: location.text, location, doc, options, request, response, clientStreams, deviceStreams };
  }

  private methodType(): [type: Reference, streams: boolean] {
    const { cursor } = this;
    cursor.expect('(');
    const streams = cursor.accept('stream') !== undefined;
    const type = parseReference(cursor, 'a message');
    cursor.expect(')');
    return [type, streams];
  }
}
