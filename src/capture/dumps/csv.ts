import type { Side } from '../../model/message.ts';
import { quote } from '../../text/escape.ts';
import type { LineReader, Origin, Output } from './output.ts';
import { readStamp } from './stamp.ts';

/** Where a logic analyser's table has what; -1 for a column that it lacks. */
interface Columns {
  readonly separator: string;
  readonly time: number;
  readonly value: number;
  readonly name: number;
  readonly type: number;
  readonly errors: readonly number[];
}

/** The rows of SPI and I2C analysers that hold no byte. */
const EVENTS = ['enable', 'disable', 'start', 'stop', 'address'];
const MOST_CHANNELS = 100;

function cellsOf(line: string, separator: string): string[] {
  const cells = [''];
  let isQuoted = false;
  for (const character of line) {
    if (character === '"') isQuoted = !isQuoted;
    else if (character === separator && !isQuoted) cells.push('');
    else cells[cells.length - 1] += character;
  }
  return cells.map((cell) => cell.trim());
}

function readHeader(line: string): Columns | undefined {
  const separator = /time/i.test(line) ? /[,;\t|]/.exec(line)?.[0] : undefined;
  if (separator === undefined) return undefined;
  const titles = cellsOf(line, separator).map((title) => title.toLowerCase().replace(/[\s_]+/g, ' '));
  const find = (title: RegExp): number => titles.findIndex((found) => title.test(found));
  const time = find(/^(?:start )?time(?:stamp)?(?: ?[[(]s[\])])?$/);
  const value = find(/^(?:value|data|decoded protocol result)$/);
  const errors = titles.flatMap((title, index) => (title.endsWith('error') ? [index] : []));
  if (time < 0 || value < 0) return undefined;
  return { separator, time, value, name: find(/^(?:analyzer )?name$/), type: find(/^type$/), errors };
}

export function isCsvHeader(line: string): boolean {
  return readHeader(line) !== undefined;
}

function byteOf(cell: string): number | undefined {
  const text = /\((0x[0-9a-f]{2})\)$/i.exec(cell)?.[1] ?? cell.replace(/(?<=^0b[01 ]*) /g, '');
  const isNumber = /^(?:0x[0-9a-f]{2,}|0b[01]+|0|[1-9]\d*)$/i.test(text);
  return isNumber && Number(text) <= 0xff ? Number(text) : undefined;
}

function timeOf(cell: string): number | undefined {
  const seconds = Number(cell.replace(',', '.'));
  return cell !== '' && Number.isFinite(seconds) ? seconds : readStamp(cell).time;
}

function sideOf(name: string): Side | undefined {
  if (/(?<![a-z])(?:txd?|host|client)(?![a-z])/i.test(name)) return 'client';
  return /(?<![a-z])(?:rxd?|device|server)(?![a-z])/i.test(name) ? 'device' : undefined;
}

/** Saleae's exports and their like: a row for each byte, with its time. */
export function csvReader(output: Output): LineReader {
  const channels = new Map<string, Origin>();
  let columns: Columns | undefined;
  let isHex = false;

  /** Analysers that are not named for a side are at least kept apart. */
  function channelOf(name: string): Origin {
    const from = sideOf(name);
    const channel = channels.get(name) ?? (from || channels.size === 0 ? { from } : { connection: channels.size + 1 });
    if (channels.size < MOST_CHANNELS) channels.set(name, channel);
    return channel;
  }

  function line(text: string): void {
    const header = readHeader(text);
    columns = header ?? columns;
    if (header || !columns || /^[\s,;"|]*$|^# |^```/.test(text)) return;
    const cells = cellsOf(text, columns.separator);
    const type = cells[columns.type]?.toLowerCase();
    if (type !== undefined && EVENTS.includes(type)) return;
    const cell = cells[columns.value];
    const time = timeOf(cells[columns.time] ?? '');
    if (cell === undefined || time === undefined) {
      throw output.fault(
        `expected a time and a byte, got ${quote(text)}`,
        'Export the table again, or remove the line.',
      );
    }
    // Among hex, a lone 0 is what a cut has left of 0x0A.
    isHex ||= cell.includes('0x');
    const byte = isHex && !cell.includes('0x') ? undefined : byteOf(cell);
    if (byte === undefined) {
      throw output.fault(`expected a byte such as 0x0A, got ${quote(cell)}`, 'Export all of the table in hexadecimal.');
    }
    if (columns.errors.some((index) => /^(?!false$|0$)./i.test(cells[index] ?? ''))) {
      output.warn('line', 'the analyser marks a parity or framing error, so bytes may be wrong');
    }
    output.writerFor({ ...channelOf(cells[columns.name] ?? ''), time }).byte(byte);
  }

  return { line };
}
