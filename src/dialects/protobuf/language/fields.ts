import type { Token } from '../../../syntax/scanner.ts';
import type { TokenCursor } from '../../../syntax/token-cursor.ts';
import { quote } from '../../../text/escape.ts';
import { parseOptionList } from './options.ts';
import { endStatement, parseInteger, parseList, parseRange, parseReference, parseText, spanFrom } from './terms.ts';
import type { ExtensionRange, FieldNode, Label, Numbered, Reserved, Syntax } from './tree.ts';

/** What a field stands in. */
export type Block = 'message' | 'oneof' | 'extend';

type FieldType = Pick<FieldNode, 'label' | 'type' | 'keyType' | 'isGroup'>;

const LABELS: readonly string[] = ['optional', 'required', 'repeated'] satisfies Label[];
const KEY_TYPE = /^([su]?int(32|64)|s?fixed(32|64)|bool|string)$/;

/** All that comes before a field's name. A label, map or group that is out of place is reported, and read. */
export function parseFieldType(cursor: TokenCursor, syntax: Syntax | undefined, block: Block): FieldType {
  const { diagnostics } = cursor;
  const label = LABELS.includes(cursor.peek().text) ? cursor.next() : undefined;
  const head = cursor.peek();
  const isMap = cursor.is('map') && cursor.is('<', 1);
  const isGroup = cursor.is('group') && !cursor.is('.', 1);
  const { type, keyType } = isMap ? parseMap(cursor) : { type: parseReference(cursor, 'a type'), keyType: undefined };
  if (isMap && block !== 'message') {
    diagnostics.error(head, `a map cannot stand in this ${block}`, 'Wrap it in a message.');
  }
  if (isGroup && syntax && syntax !== 'proto2') {
    diagnostics.error(head, 'only proto2 has groups', 'Declare a message, and a field of that type.');
  }
  if (label && (isMap || block === 'oneof')) {
    diagnostics.error(label, `${isMap ? 'a map' : 'a field of a oneof'} cannot be ${label.text}`, 'Remove that word.');
  } else if (label) checkLabel(cursor, label, syntax);
  else if (syntax === 'proto2' && !isMap && block !== 'oneof') {
    diagnostics.error(
      head,
      `expected "optional", "required" or "repeated", got ${quote(head.text)}`,
      'A proto2 field starts with one of them. A file is proto2 unless it says otherwise.',
    );
  }
  return { label: label?.text as Label | undefined, type, keyType, isGroup };
}

function checkLabel({ diagnostics }: TokenCursor, label: Token, syntax: Syntax | undefined): void {
  if (syntax === 'proto3' && label.text === 'required') {
    diagnostics.error(label, 'proto3 has no required fields', 'Remove that word.');
  } else if (syntax === 'editions' && label.text !== 'repeated') {
    diagnostics.error(label, `editions have no label "${label.text}"`, 'Set features.field_presence in its place.');
  }
}

function parseMap(cursor: TokenCursor): Pick<FieldType, 'type' | 'keyType'> {
  cursor.expect('map');
  cursor.expect('<');
  if (!KEY_TYPE.test(cursor.peek().text)) cursor.unexpected('an integer type, bool or string as the key');
  const keyType = cursor.next().text;
  cursor.expect(',');
  const type = parseReference(cursor, 'a type');
  cursor.expect('>');
  return { type, keyType };
}

/** The `name = 1 [options]` of a field or an enum's value. */
export function parseNumbered(cursor: TokenCursor, what: string): Omit<Numbered, 'doc'> {
  const location = cursor.expectKind('name', what);
  cursor.expect('=');
  const first = cursor.peek();
  const number = parseInteger(cursor);
  const numberLocation = spanFrom(cursor, first);
  return { name: location.text, location, number, numberLocation, options: parseOptionList(cursor) };
}

/** Editions write the names without quotes. */
export function parseReserved(cursor: TokenCursor, { names, ranges }: Reserved): void {
  cursor.expect('reserved');
  parseList(cursor, () => {
    const { kind } = cursor.peek();
    if (kind === 'name') names.push(cursor.next().text);
    else if (kind === 'string') names.push(parseText(cursor, 'a name'));
    else ranges.push(parseRange(cursor));
  });
  endStatement(cursor);
}

export function parseExtensionRanges(cursor: TokenCursor, extensions: ExtensionRange[]): void {
  cursor.expect('extensions');
  const ranges = parseList(cursor, () => parseRange(cursor));
  const options = parseOptionList(cursor);
  for (const range of ranges) extensions.push({ ...range, options });
  endStatement(cursor);
}
