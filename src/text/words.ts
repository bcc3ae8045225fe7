import { RpccError } from '../model/errors.ts';

/** A backslash escapes only these, so that `C:\logs` and `\d+` stay as typed. */
const ESCAPED = { '': /[\s'"\\#]/, '"': /["\\]/ } as const;

/**
 * Splits a line into words as a shell does, with quotes, backslashes and `#` comments. Nothing is expanded.
 * Throws if a quote is left open.
 */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote: '' | '"' | "'" = '';
  let openedAt = 0;
  for (let index = 0; index < line.length; index++) {
    const character = line.charAt(index);
    if (character === '\\' && quote !== "'" && ESCAPED[quote].test(line.charAt(index + 1))) {
      word = (word ?? '') + line.charAt(++index);
    } else if (quote) {
      if (character === quote) quote = '';
      else word += character;
    } else if (character === '"' || character === "'") {
      quote = character;
      openedAt = index;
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
  if (quote) {
    throw new RpccError('usage', `the ${quote} at column ${openedAt + 1} is never closed`, {
      hint: 'Close the quote, or put a backslash in front of it.',
    });
  }
  return word === undefined ? words : [...words, word];
}
