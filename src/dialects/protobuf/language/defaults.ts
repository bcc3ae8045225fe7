import type { Token } from '../../../syntax/scanner.ts';

// Defaults are read from the tokens. protobufjs rounds 64-bit numbers, drops `\u` escapes, does not tell a byte from
// a character, and takes the enum values `TRUE` and `inf` for literals.

const PIECE =
  /\\([0-7]{1,3})|\\[xX]([\da-fA-F]{1,2})|((?:\\u[\da-fA-F]{4})+)|\\U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|\\(.)|[^\\]+/gsu;
const CONTROLS: Readonly<Record<string, string>> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

function bytesOfPiece([whole, octal, hex, units, codePoint, letter]: RegExpExecArray): Buffer {
  if (octal) return Buffer.of(Number.parseInt(octal, 8));
  if (hex) return Buffer.of(Number.parseInt(hex, 16));
  if (units) return Buffer.from(JSON.parse(`"${units}"`) as string);
  if (codePoint) return Buffer.from(String.fromCodePoint(Number.parseInt(codePoint, 16)));
  return Buffer.from(letter === undefined ? whole : (CONTROLS[letter] ?? letter));
}

/** The `default` among a field's options: a number or a name as text, or the bytes of a string. */
export function defaultIn(field: readonly Token[]): string | Uint8Array | undefined {
  const textAt = (at: number): string => field[at]?.text ?? '';
  const start = field.findIndex(
    (_, at) => textAt(at - 1) === '=' && textAt(at - 2) === 'default' && /^[[,]$/.test(textAt(at - 3)),
  );
  if (start < 0) return undefined;
  if (field[start]?.kind !== 'string') return textAt(start).replace(/^(-?)0(?=\d+$)/, '$10o');
  const end = field.findIndex(({ kind }, at) => at > start && kind !== 'string');
  const pieces = field.slice(start, end).flatMap(({ text }) => [...text.slice(1, -1).matchAll(PIECE)]);
  return new Uint8Array(Buffer.concat(pieces.map(bytesOfPiece)));
}
