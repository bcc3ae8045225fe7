import { ByteWriter } from '../../layout/byte-writer.ts';
import { type IntForm, U8, U16, U32 } from '../../layout/int-forms.ts';
import type { Spans } from '../../model/span.ts';
import { asBuffer, hexNumber } from '../../text/hex.ts';

type FieldName = 'id' | 'timeout' | 'signature' | 'opcode' | 'code' | 'count';

/** The numbers at the start of a datagram. `count` is that of the bytes which follow them. */
export type Header = { readonly [Name in FieldName]?: number };

/** One branch of the union that every datagram is. */
export interface Kind {
  readonly code: number;
  readonly name: string;
  readonly fields: readonly FieldName[];
  /** Of the length, the kind and the fields. */
  readonly headerSize: number;
}

/** The length, which counts what follows the kind, and the kind. */
export const PREFIX_SIZE = 5;

const FORMS: Readonly<Record<FieldName, IntForm>> = {
  id: U16,
  timeout: U16,
  signature: U32,
  opcode: U16,
  code: U32,
  count: U32,
};

function kind(code: number, name: string, ...rest: FieldName[]): Kind {
  const fields: FieldName[] = ['id', ...rest];
  return { code, name, fields, headerSize: fields.reduce((size, field) => size + FORMS[field].size.min, PREFIX_SIZE) };
}

export const REQUEST: Kind = kind(1, 'Request', 'timeout', 'signature', 'opcode', 'count');
export const OK: Kind = kind(2, 'Ok', 'count');
export const APPLICATION_ERROR: Kind = kind(3, 'ApplicationError', 'code', 'count');
export const NOT_SUPPORTED: Kind = kind(0xfc, 'CallNotSupported');
export const UNKNOWN_CALL: Kind = kind(0xfd, 'UnknownCall');
export const INVALID_SIGNATURE: Kind = kind(0xfe, 'InvalidSignature', 'signature');
export const DECODE_ERROR: Kind = kind(0xff, 'DecodeError', 'count');

export const ERROR_KINDS: readonly Kind[] = [
  APPLICATION_ERROR,
  NOT_SUPPORTED,
  UNKNOWN_CALL,
  INVALID_SIGNATURE,
  DECODE_ERROR,
];

export function formatSignature(signature = 0): string {
  return hexNumber(signature, 8);
}

/** Numbers that `header` lacks are written as 0. `tail` is left out if the kind has none. */
export function writeDatagram(kind: Kind, header: Header, tail: Uint8Array): Uint8Array {
  const count = kind.fields.includes('count') ? tail.length : 0;
  const writer = new ByteWriter();
  U32.write(writer, kind.headerSize - PREFIX_SIZE + count);
  U8.write(writer, kind.code);
  for (const name of kind.fields) FORMS[name].write(writer, name === 'count' ? count : (header[name] ?? 0));
  if (count > 0) writer.raw(tail);
  return writer.finish();
}

/** As many of the fields of the datagram at `start` as lie before `end`. */
export function readHeader(kind: Kind, bytes: Uint8Array, start: number, end: number): Header {
  const buffer = asBuffer(bytes);
  const header: { [Name in FieldName]?: number } = {};
  let at = start + PREFIX_SIZE;
  for (const name of kind.fields) {
    const size = FORMS[name].size.min;
    if (at + size <= end) header[name] = buffer.readUIntLE(at, size);
    at += size;
  }
  return header;
}

/** Records a header that `readHeader` gave. The opcode is shown as `functionName`, if that is known. */
export function noteHeader(
  spans: Spans,
  kind: Kind,
  header: Header,
  start: number,
  length: number,
  functionName?: string,
): void {
  spans.wire('length', start * 8, (start + 4) * 8, length);
  spans.wire('kind', (start + 4) * 8, (start + PREFIX_SIZE) * 8, kind.name);
  let at = start + PREFIX_SIZE;
  for (const name of kind.fields) {
    const number = header[name];
    if (number === undefined) return;
    const shown = name === 'signature' ? formatSignature(number) : (name === 'opcode' && functionName) || number;
    const size = FORMS[name].size.min;
    spans.wire(name === 'count' ? 'size' : name, at * 8, (at + size) * 8, shown);
    at += size;
  }
}
