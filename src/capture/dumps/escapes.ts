const SHORT: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };
const ESCAPE = /\\(?:x([0-9a-f]{2})|([0-3][0-7]{2}|[0-7]{1,2})|([abtnvfre\\'"?]))|(\\|[^\0-\x7f])/gi;

/** The bytes of a C or Python string, given without its quotes. Undefined if it has a bad escape or is not ASCII. */
export function unescapeBytes(text: string): Buffer | undefined {
  let isValid = true;
  const plain = text.replace(ESCAPE, (_, hex?: string, octal?: string, letter?: string) => {
    if (hex ?? octal) return String.fromCharCode(hex ? Number.parseInt(hex, 16) : Number.parseInt(octal as string, 8));
    if (letter === undefined || /[A-Z]/.test(letter)) isValid = false;
    return letter && letter in SHORT ? String.fromCharCode(SHORT[letter] as number) : (letter ?? '');
  });
  return isValid ? Buffer.from(plain, 'latin1') : undefined;
}

/** Where the string that is open at `start` has its closing quote; -1 if it has none. */
export function closingQuote(text: string, start: number, mark: string): number {
  for (let at = start; at < text.length; at += text[at] === '\\' ? 2 : 1) if (text[at] === mark) return at;
  return -1;
}
