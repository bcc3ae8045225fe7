import { endsInDataWord, isLabel } from './label.ts';
import { type Groups, readGroups } from './plain-hex.ts';
import { readTextRow, type WordOrder } from './text-column.ts';

export interface Address {
  readonly digits: string;
  /** It is written with `0x`. */
  readonly isMarked: boolean;
  readonly hasColon: boolean;
}

/** A line of a dump, after its time: `label address groups text`, of which only the groups must be there. */
export interface Row extends Groups {
  readonly label: string;
  readonly address?: Address | undefined;
  readonly text?: string | undefined;
  readonly order?: WordOrder | undefined;
}

type Columns = Omit<Row, 'label'>;

const ADDRESS = /^(?:\| )?(0x)?([0-9a-f]{4,16})h?(?: <.*?>)?( ?[:|]| [-=])?\s+/i;
const SEGMENT = /^[0-9a-f]{4}:(?=[0-9a-f]{4} {2}[0-9a-f]{2} )/i;
const LABEL_END = /\s+|[:=>\]]/g;
const MAY_START_DATA = /^[[{(<"']?(?:\\?x|[$%])?[0-9a-f]/i;
const TIME_BESIDE_NUMBER = /^\d\d:\d\d:\d\d[.,]?\d*\s+\w+(?:\s|$)|(?:^|\s)\d+ +\d\d:\d\d:\d\d(?!:)/;
/** Such as `add`, which is no run of bytes. */
const ODD_WORD = /^(?:[a-f]{3}|[a-f]{5})\s/i;
const LONGEST_LABEL = 200;

/** Without a colon, the first run may as well be data, as in `0a0000 03 00`. */
function isAddress(address: Address, row: Columns, above: Row | undefined, isSetOff: boolean): boolean {
  const { length } = address.digits;
  const width = above?.address?.digits.length;
  if (!/\d/.test(address.digits)) return length === width;
  if (address.hasColon || row.text !== undefined || length === width) return true;
  const group = row.digits[0]?.length ?? 0;
  if (address.isMarked) return !row.isMarked && group === 2;
  if (above && !above.address && above.digits[0]?.length === length) return false;
  if (group === 2 && length >= 8 && (isSetOff || row.digits.length >= 8)) return true;
  const isFull = row.digits.join('').length >= 32;
  const isZero = /^0+$/.test(address.digits);
  if (length === 7) return isZero || isFull;
  if (row.digits.some((run) => run.length !== group)) return isZero && group === 2 && row.digits.length > 3;
  if (group === 2) return isZero || (isFull && address.digits.endsWith('0'));
  return isZero && length === 6 && (group === 4 || (group !== length && isFull));
}

function readColumns(body: string, above: Row | undefined): Columns | undefined {
  const line = body.replace(SEGMENT, '');
  const [head, mark, digits = '', colon] = ADDRESS.exec(line) ?? [];
  if (head !== undefined) {
    const address = { digits, isMarked: mark !== undefined, hasColon: colon !== undefined };
    const rest = line.slice(head.length);
    const row: Columns | undefined = readTextRow(rest, true) ?? readGroups(rest);
    // Without an address, the text would show the first run too.
    const whole = address.hasColon ? undefined : readTextRow(line, false);
    if (whole && whole.digits[1]?.length === digits.length && !above?.address) return whole;
    if (row?.digits.length && isAddress(address, row, above, head.endsWith('  '))) return { ...row, address };
    // A note after the text column makes it as wide as if the address were data.
    if (whole && whole.digits[1]?.length !== digits.length) return undefined;
  }
  const row = readTextRow(line, false) ?? (TIME_BESIDE_NUMBER.test(line) ? undefined : readGroups(line));
  return row?.digits.length ? row : undefined;
}

/** Reads a line as a row, with the shortest label that lets it. The row above settles what is in doubt. */
export function readRow(line: string, above: Row | undefined): Row | undefined {
  const text = line.trimStart();
  const bare = readColumns(text, above);
  if (bare) return { ...bare, label: '' };
  for (const { 0: gap, index } of text.slice(0, LONGEST_LABEL).matchAll(LABEL_END)) {
    const start = index + gap.length;
    const label = text.slice(0, start).trimEnd();
    if (!MAY_START_DATA.test(text.slice(start, start + 4)) || !isLabel(label)) continue;
    // In `len=11 0a 00`, the number belongs to the label.
    if (/[:=]/.test(gap) && !endsInDataWord(label)) continue;
    if (ODD_WORD.test(text.slice(start, start + 6))) continue;
    const columns = readColumns(text.slice(start), above);
    if (columns) return { ...columns, label };
  }
  return undefined;
}
