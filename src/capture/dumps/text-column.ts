import { type Groups, readGroups } from './plain-hex.ts';

/** Whether a group shows its bytes in their order, or is a little-endian number. */
export type WordOrder = 'as-written' | 'swapped';

interface TextRow extends Groups {
  readonly text: string;
  /** Known where the text fits only one order. */
  readonly order: WordOrder | undefined;
}

const GROUP = /(\s*(?:- ?)?)(0x)?((?:[0-9a-f]{2})+)(?![0-9a-z])/iy;
const ONLY_HEX = /^[0-9a-f\s]+$/i;
const WIDEST_ROW = 256;

export function bytesOfGroups(digits: readonly string[], order: WordOrder): Buffer {
  if (order === 'as-written') return Buffer.from(digits.join(''), 'hex');
  return Buffer.concat(digits.map((run) => Buffer.from(run, 'hex').reverse()));
}

function shown(bytes: Buffer, unprintable: string): string {
  const text = bytes.toString('latin1');
  return text.replace(/[^ -~]/g, unprintable).trim();
}

/** Tools differ in their bars, and in what they show for other bytes, but all show letters and digits. */
function skeleton(text: string): string {
  return text.replace(/[^0-9a-z]/gi, '');
}

/** 2 if the text is just what these bytes look like, 1 if it is as good as that, and 0 if not. */
function fit(text: string, bytes: Buffer, hasAddress: boolean): number {
  const dotted = shown(bytes, '.');
  if (text === dotted || (/^[|>]/.test(text) && text.slice(1, -1).trim() === dotted)) return 2;
  if (!ONLY_HEX.test(text)) return skeleton(text) === skeleton(dotted) && !/^(\.\.\.|…)$/.test(text) ? 1 : 0;
  const halves = `${bytes.toString('latin1', 0, 8)} ${bytes.toString('latin1', 8)}`.trim();
  return text === halves || (hasAddress && text === shown(bytes, ' ')) ? 1 : 0;
}

/** The text may differ from the bytes, as after an edit, if its bar or its width leaves no doubt what it is. */
function standsApart(text: string, size: number, hasAddress: boolean): boolean {
  if (/^(\|\S|\|.*\|$|>.*<$)/.test(text)) return true;
  return hasAddress && text.length >= size && !readGroups(text) && !/^\S\S( \S\S)+$/.test(text);
}

/** Reads groups that are followed by a text column. That is found by what it says, as it may look like more hex. */
export function readTextRow(body: string, hasAddress: boolean): TextRow | undefined {
  const line = body.trimEnd();
  const digits: string[] = [];
  let unverified: TextRow | undefined;
  let size = 0;
  let usualGap = '';
  let isMarked = false;
  GROUP.lastIndex = 0;
  for (let match = GROUP.exec(line); match && size < WIDEST_ROW; match = GROUP.exec(line)) {
    const [, before = '', mark, run = ''] = match;
    if (digits.length === 1) usualGap = before;
    isMarked = mark !== undefined;
    digits.push(run);
    size += run.length / 2;
    const rest = line.slice(GROUP.lastIndex);
    const column = rest.trimStart();
    const gap = rest.length - column.length;
    const text = column[0] === '|' && column.endsWith(' |') ? `${column.slice(0, -1).trimEnd()}|` : column;
    const touches = gap === 0 && !(text[0] === '|' && usualGap === ' ');
    if (text === '' || touches || text.length > size + (size >> 3) + 4) continue;
    const isSetOff = gap > Math.max(1, usualGap.length) || (rest[0] === '\t' && usualGap !== '\t') || text[0] === '|';
    const mayBeFull = (hasAddress && size % 8 === 0) || (gap > 1 && !ONLY_HEX.test(text));
    if (!isSetOff && !mayBeFull) continue;
    const plain = fit(text, bytesOfGroups(digits, 'as-written'), hasAddress);
    const swapped = size > digits.length ? fit(text, bytesOfGroups(digits, 'swapped'), hasAddress) : plain;
    const order = plain === swapped ? undefined : plain > swapped ? 'as-written' : 'swapped';
    // A text column that was cut short still begins as it should.
    const isBegun =
      isSetOff && size > digits.length && shown(bytesOfGroups(digits, 'as-written'), '.').startsWith(text);
    if (plain + swapped > 0 || (isBegun && hasAddress)) return { digits, isMarked, text, order };
    if (isSetOff && gap > 0 && standsApart(text, size, hasAddress))
      unverified ??= { digits: [...digits], isMarked, text, order };
  }
  return unverified;
}
