// Controls, lone surrogates, line separators and the marks that reorder text: all can make a terminal lie.
const UNSAFE = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  const isByte = code < 0x80 || (code >= 0xdc80 && code <= 0xdcff);
  const digits = isByte ? (code & 0xff).toString(16).padStart(2, '0') : code.toString(16).padStart(4, '0');
  return SHORT_ESCAPES[character] ?? `\\${isByte ? 'x' : 'u'}${digits}`;
}

/** Makes text from a device, a schema or a user safe to print on one line. */
export function escapeText(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** The same, but line ends stay. */
export function escapeLines(text: string): string {
  return text.split('\n').map(escapeText).join('\n');
}

/** Foreign text inside a message: escaped, in double quotes, and cut if it is long. */
export function quote(text: string, longest = 60): string {
  return `"${escapeText(text.length > longest ? `${text.slice(0, longest)}…` : text)}"`;
}
