import * as eastAsian from 'get-east-asian-width';

const NOT_PLAIN_ASCII = /[^ -~]/;
const COLOUR_CODE = /\x1b\[[\d;]*m/g;

function widthOfCharacter(character: string): number {
  const isInvisible = /[\p{Mn}\p{Me}\p{Cf}\p{Cc}]/u.test(character);
  return isInvisible ? 0 : eastAsian.eastAsianWidth(character.codePointAt(0) as number);
}

/** The columns that a line takes in a terminal. `Intl.Segmenter` is more exact, but takes 20 ms to start. */
export function widthOf(text: string): number {
  if (!NOT_PLAIN_ASCII.test(text)) return text.length;
  let width = 0;
  for (const character of text.replace(COLOUR_CODE, '')) width += widthOfCharacter(character);
  return width;
}

export function padEnd(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

/** Shortens text that has no colours, marking the cut. */
export function cutTo(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = '';
  let used = 1;
  for (const character of text) {
    used += widthOfCharacter(character);
    if (used > width) break;
    kept += character;
  }
  return `${kept}…`;
}

/** The width of the widest. */
export function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);
}

/** Breaks a line at its spaces. A word that is too long stays whole. */
export function wrapWords(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text];
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const joined = lines.length > 0 ? `${lines.at(-1)} ${word}` : undefined;
    if (joined !== undefined && widthOf(joined) <= width) lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines;
}
