import { dirname } from 'node:path';
import type { LoadContext } from '../../model/dialect.ts';
import type { Source } from '../../model/source.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { scan } from '../../syntax/scanner.ts';
import { TokenCursor } from '../../syntax/token-cursor.ts';
import { quote } from '../../text/escape.ts';
import { closest } from '../../text/suggest.ts';
import { LEXICON, type Lead, parseHead, parseIndex, parseLead, parseType, parseValue, stringValue } from './terms.ts';
import type { EnumNode, FieldNode, FileNode, MemberNode, Method, NumberedFunction, RecordNode } from './tree.ts';

const RECORDS = ['struct', 'message', 'union'];
const DEFINITIONS = [...RECORDS, 'enum', 'service'];
const MODIFIERS = ['mut', 'readonly'];
const LARGEST_INDEX = 0xff;
const LARGEST_OPCODE = 0xffff;

/** Reads the syntax of versions 2 and 3, which may be mixed. */
export function parseBebop(source: Source, { limits, includes }: LoadContext, diagnostics: Diagnostics): FileNode {
  const cursor = new TokenCursor(scan(source, LEXICON, diagnostics), diagnostics, limits['max-depth']);
  return new Parser(cursor, [dirname(source.path), ...includes]).parse();
}

class Parser {
  private readonly cursor: TokenCursor;
  private readonly folders: readonly string[];
  private readonly file: FileNode = { imports: [], constants: [], definitions: [], services: [] };

  constructor(cursor: TokenCursor, folders: readonly string[]) {
    this.cursor = cursor;
    this.folders = folders;
  }

  parse(): FileNode {
    const { cursor } = this;
    const resumesAt = (): boolean => this.atDefinition() || ['import', 'const', '@'].includes(cursor.peek().text);
    cursor.items(undefined, () => this.topLevel(), resumesAt);
    return this.file;
  }

  private atDefinition(): boolean {
    const { cursor } = this;
    const skip = MODIFIERS.includes(cursor.peek().text) ? 1 : 0;
    const opens = cursor.is('{', skip + 2) || cursor.is(':', skip + 2);
    return DEFINITIONS.includes(cursor.peek(skip).text) && opens;
  }

  private topLevel(): void {
    const { cursor } = this;
    if (cursor.accept('import')) {
      const location = cursor.expectKind('string', 'a file name in quotes');
      this.file.imports.push({ path: stringValue(location), folders: this.folders, location });
      return;
    }
    const lead = parseLead(cursor);
    if (cursor.accept('const')) this.constant(lead);
    else if (cursor.accept('enum')) this.enum(lead);
    else if (cursor.accept('service')) this.service(lead);
    else this.record(lead);
  }

  /** The items between braces. A new definition ends them too, so that a missing brace hides no later error. */
  private body<T>(parse: () => T, resumesAt = (): boolean => this.cursor.is(';', -1)): { items: T[]; failed: boolean } {
    const { cursor } = this;
    const isOver = (): boolean => cursor.atEnd || cursor.is('}') || (this.atDefinition() && this.startsLine());
    const results: (T | undefined)[] = [];
    cursor.expect('{');
    while (!isOver()) results.push(cursor.recover(parse, () => isOver() || resumesAt()));
    cursor.close('}');
    return { items: results.filter((item) => item !== undefined), failed: results.includes(undefined) };
  }

  private startsLine(): boolean {
    const { source, offset } = this.cursor.peek();
    return source.text.charAt(offset - 1) === '\n';
  }

  /** A missing `;` at the end of a line is reported, and the next line is read as usual. */
  private semicolon(): void {
    const { cursor } = this;
    if (cursor.accept(';')) return;
    const { source, offset, length, text } = cursor.peek(-1);
    if (!source.text.slice(offset + length, cursor.peek().offset).includes('\n')) cursor.unexpected('";"');
    cursor.diagnostics.error({ source, offset: offset + length }, `expected ";" after ${quote(text)}`);
  }

  private constant(lead: Lead): void {
    const { cursor } = this;
    const type = cursor.expectKind('name', 'a type');
    const head = parseHead(cursor, lead, 'a constant name');
    cursor.expect('=');
    const isNegative = cursor.accept('-') !== undefined;
    if (cursor.atEnd || cursor.peek().kind === 'symbol') cursor.unexpected('a value');
    this.file.constants.push({ ...head, type, isNegative, value: cursor.next() });
    this.semicolon();
  }

  private enum(lead: Lead): void {
    const { cursor } = this;
    const node: EnumNode = { ...parseHead(cursor, lead, 'an enum name'), kind: 'enum', members: [] };
    this.file.definitions.push(node);
    if (cursor.accept(':')) node.base = cursor.expectKind('name', 'an integer type');
    const earlier = new Map<string, bigint>();
    node.members = this.body((): MemberNode => {
      const head = parseHead(cursor, parseLead(cursor), 'a member name');
      if (!cursor.accept('=')) cursor.unexpected('"="', 'Every member needs a value.');
      const value = parseValue(cursor, earlier);
      earlier.set(head.name, value);
      this.semicolon();
      return { ...head, value };
    }).items;
  }

  private record(lead: Lead, parent?: RecordNode): RecordNode {
    const { cursor } = this;
    const modifier = MODIFIERS.includes(cursor.peek().text) ? cursor.next() : undefined;
    const kind = cursor.peek().text as RecordNode['kind'];
    if (parent && kind !== 'struct' && kind !== 'message') {
      cursor.unexpected('"struct" or "message"', 'A branch is defined in place, and cannot be a union.');
    }
    if (!RECORDS.includes(kind)) {
      const nearest = cursor.peek().kind === 'name' ? closest(kind, [...DEFINITIONS, 'const', 'import']) : undefined;
      cursor.unexpected('a definition', nearest && `Did you mean ${nearest}?`);
    }
    cursor.next();
    if (modifier && kind !== 'struct') cursor.diagnostics.error(modifier, `only a struct can be ${modifier.text}`);
    const node: RecordNode = {
      ...parseHead(cursor, lead, `a ${kind} name`),
      kind,
      parent,
      fields: [],
      isPartial: true,
    };
    this.file.definitions.push(node);
    const atIndex = (): boolean => (cursor.peek().kind === 'number' && cursor.is('->', 1)) || cursor.is('}', -1);
    const { items, failed } =
      kind === 'union' ? this.body(() => this.branch(node), atIndex) : this.body(() => this.field(kind));
    node.fields = items;
    node.isPartial = failed;
    return node;
  }

  private field(kind: 'struct' | 'message'): FieldNode {
    const { cursor } = this;
    const lead = parseLead(cursor);
    if (kind === 'struct' && cursor.is('->', 1)) cursor.unexpected('a type', 'Only a message numbers its fields.');
    const id = kind === 'message' ? parseIndex(cursor, 'an index', LARGEST_INDEX) : undefined;
    const type = parseType(cursor);
    const head = parseHead(cursor, lead, 'a field name');
    this.semicolon();
    return { ...head, type, id };
  }

  private branch(union: RecordNode): FieldNode {
    const { cursor } = this;
    const outer = parseLead(cursor);
    const id = parseIndex(cursor, 'a discriminator', LARGEST_INDEX);
    const inner = parseLead(cursor);
    const lead = { doc: outer.doc ?? inner.doc, decorators: [...outer.decorators, ...inner.decorators] };
    const { name, location } = this.record(lead, union);
    cursor.accept(';');
    return { name, location, doc: lead.doc, decorators: [], id, type: { kind: 'name', name, location } };
  }

  private service(lead: Lead): void {
    const { cursor } = this;
    const head = parseHead(cursor, lead, 'a service name');
    const { items } = this.body(() => {
      const inner = parseLead(cursor);
      return cursor.peek().kind === 'number' ? this.numberedFunction(inner) : this.method(inner);
    });
    this.file.services.push({ ...head, functions: items });
  }

  private numberedFunction(lead: Lead): NumberedFunction {
    const { cursor } = this;
    const opcode = parseIndex(cursor, 'an opcode', LARGEST_OPCODE);
    cursor.accept('readonly');
    const returns = cursor.accept('void') ? undefined : parseType(cursor);
    const head = parseHead(cursor, lead, 'a function name');
    const params: FieldNode[] = [];
    cursor.expect('(');
    while (!cursor.accept(')')) {
      if (params.length > 0 && !cursor.accept(',')) cursor.unexpected('"," or ")"');
      const { doc } = cursor.peek();
      const type = parseType(cursor);
      params.push({ ...parseHead(cursor, { doc, decorators: [] }, 'a parameter name'), type });
    }
    this.semicolon();
    return { ...head, protocol: 'datagram', opcode, params, returns };
  }

  private method(lead: Lead): Method {
    const { cursor } = this;
    const head = parseHead(cursor, lead, 'a method name');
    cursor.expect('(');
    const clientStreams = cursor.accept('stream') !== undefined;
    const request = parseType(cursor);
    cursor.expect(')');
    cursor.expect(':');
    const deviceStreams = cursor.accept('stream') !== undefined;
    // A bare name, as a `[` after it may open the next method's decorator.
    const location = cursor.expectKind('name', 'a struct, message or union');
    cursor.accept(';');
    const response = { kind: 'name', name: location.text, location } as const;
    return { ...head, protocol: 'tempo', request, response, clientStreams, deviceStreams };
  }
}
