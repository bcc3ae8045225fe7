import type { TokenCursor } from '../../../syntax/token-cursor.ts';
import { endStatement, parseBytes, parseDottedName, parseList, parseReference, spanFrom } from './terms.ts';
import type { Constant, OptionNode } from './tree.ts';

const NUMBER = /^(0x[\da-f]+|0[0-7]+|(0|[1-9]\d*|(?=\.\d))(\.\d*)?(e[-+]?\d+)?f?)$/i;
const CLOSERS: ReadonlyMap<string, string> = new Map([
  ['{', '}'],
  ['<', '>'],
]);

/** The last value at this path, whether it is spelled `a.b = 1` or `a = { b: 1 }`. */
export function findOption(options: readonly OptionNode[], ...wanted: string[]): Constant | undefined {
  let found: Constant | undefined;
  for (const { path, value } of options) {
    if (!path.every((part, index) => part === wanted[index])) continue;
    if (path.length === wanted.length) found = value;
    else if (value.kind === 'message') found = findOption(value.fields, ...wanted.slice(path.length)) ?? found;
  }
  return found;
}

/** Undefined unless the option is set to true or false. */
export function findFlag(options: readonly OptionNode[], name: string): boolean | undefined {
  const value = findOption(options, name);
  const word = value?.kind === 'name' ? value.text.toLowerCase() : '';
  return word === 'true' || (word === 'false' ? false : undefined);
}

/** `option name = value;` */
export function parseOptionStatement(cursor: TokenCursor): OptionNode {
  cursor.expect('option');
  const option = parseOption(cursor);
  endStatement(cursor);
  return option;
}

/** The `[name = value, ...]` that may follow a number. */
export function parseOptionList(cursor: TokenCursor): OptionNode[] {
  if (!cursor.accept('[')) return [];
  const options = parseList(cursor, () => parseOption(cursor));
  if (!cursor.accept(']')) cursor.unexpected('"," or "]"');
  return options;
}

function parseOption(cursor: TokenCursor): OptionNode {
  const path = [parseNamePart(cursor)];
  while (cursor.accept('.')) path.push(parseNamePart(cursor));
  cursor.expect('=');
  // protoc overlooks a minus in front of a message.
  if (cursor.is('{', 1)) cursor.accept('-');
  return { path, value: cursor.is('{') ? parseMessage(cursor) : parseScalar(cursor) };
}

function parseNamePart(cursor: TokenCursor): string {
  if (!cursor.accept('(')) return cursor.expectKind('name', 'an option name').text;
  const { name } = parseReference(cursor, 'an option name');
  cursor.expect(')');
  return `(${name})`;
}

function parseScalar(cursor: TokenCursor): Constant {
  const first = cursor.peek();
  if (first.kind === 'string') {
    return { kind: 'string', bytes: parseBytes(cursor, 'a value'), location: spanFrom(cursor, first) };
  }
  const sign = cursor.accept('-')?.text ?? '';
  const kind = NUMBER.test(cursor.peek().text) ? 'number' : 'name';
  const text = sign + (kind === 'number' ? cursor.next().text : parseDottedName(cursor, 'a value'));
  return { kind, text, location: spanFrom(cursor, first) };
}

/** A message in the text format: https://protobuf.dev/reference/protobuf/textformat-spec/ */
function parseMessage(cursor: TokenCursor): Constant {
  const opener = cursor.peek();
  const closer = CLOSERS.get(opener.text) ?? cursor.unexpected('":" or "{"');
  const fields: OptionNode[][] = [];
  cursor.nested(() => {
    cursor.next();
    while (!cursor.accept(closer)) {
      if (cursor.is('#')) skipToBrace(cursor);
      else fields.push(parseMessageField(cursor, closer));
    }
  });
  return { kind: 'message', fields: fields.flat(), location: spanFrom(cursor, opener) };
}

/** protoc joins the lines of a value before it reads them, so a `#` comment takes all the rest. */
function skipToBrace(cursor: TokenCursor): void {
  for (let open = 0; !cursor.atEnd && (open > 0 || !cursor.is('}')); cursor.next()) {
    open += Number(cursor.is('{')) - Number(cursor.is('}'));
  }
}

function parseMessageField(cursor: TokenCursor, closer: string): OptionNode[] {
  const name = cursor.is('[') ? parseBracketed(cursor) : cursor.expectKind('name', `a field name or "${closer}"`).text;
  // Only messages may go without the colon.
  const hasColon = cursor.accept(':') !== undefined;
  const parseValue = (): Constant =>
    hasColon && !CLOSERS.has(cursor.peek().text) ? parseScalar(cursor) : parseMessage(cursor);
  const isList = cursor.accept('[') !== undefined;
  const values = !isList ? [parseValue()] : cursor.is(']') ? [] : parseList(cursor, parseValue);
  if (isList && !cursor.accept(']')) cursor.unexpected('"," or "]"');
  if (!cursor.accept(',')) cursor.accept(';');
  return values.map((value) => ({ path: [name], value }));
}

/** The name of an extension, or the URL of the type in an Any. */
function parseBracketed(cursor: TokenCursor): string {
  cursor.expect('[');
  let name = parseReference(cursor, 'an extension or a type URL').name;
  while (!cursor.accept(']')) {
    if (!/^[-\w./~%]+$/.test(cursor.peek().text)) cursor.unexpected('"]"');
    name += cursor.next().text;
  }
  return `(${name})`;
}
