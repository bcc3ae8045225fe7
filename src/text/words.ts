/** A backslash escapes only these, so that `C:\logs` and `\d+` stay as typed. */
const ESCAPED = { '': /[\s'"\\#]/, '"': /["\\]/ } as const;

/**
 * Splits a line into words as a shell does, with quotes, backslashes and `#` comments. Nothing is expanded.
 * Undefined if a quote is left open.
 */
export function splitWords(line: string): string[] | undefined {
  const words: string[] = [];
  let word: string | undefined;
  let quote: '' | '"' | "'" = '';
  for (let index = 0; index < line.length; index++) {
    const character = line.charAt(index);
    if (character === '\\' && quote !== "'" && ESCAPED[quote].test(line.charAt(index + 1))) {
      word = (word ?? '') + line.charAt(++index);
    } else if (quote) {
      if (character === quote) quote = '';
      else word += character;
    } else if (character === '"' || character === "'") {
      quote = character;
      word ??= '';
    } else if (/\s/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (character === '#' && word === undefined) {
      break;
    } else {
      word = (word ?? '') + character;
    }
  }
  if (quote) return undefined;
  return word === undefined ? words : [...words, word];
}
