import { quote } from '../../text/escape.ts';
import { hexGroupsOf } from './address-row.ts';
import { AddressedDump, type Expansion } from './addresses.ts';
import { Directions } from './directions.ts';
import { carriesBytes, endsInDataWord, endsInOtherWord, isSpoiltRow } from './label.ts';
import { BINARY } from './lines.ts';
import { Literals } from './literals.ts';
import type { LineReader, Origin, Output } from './output.ts';
import { HexDigits, readGroups, writeUsualHex } from './plain-hex.ts';
import { type Address, type Row, readRow } from './row.ts';
import { readStamp } from './stamp.ts';

const BLANK = /^\s*(?:$|\/\/|#(?![0-9a-f]{2}\s*#))/i;
/** od -tx1 -c puts a line of characters under each row. */
const OD_SECOND_ROW = /^ {7,}\S{1,3}(?: |$)/;
const LEADING_PAIRS = /^(?:[0-9a-f]{2} )+/i;
const FEWEST_PREVIEWED = 3;
const RULER = /^(?:0?0 +0?1 +0?2 +0?3 +0?4 +0?5 +0?6 +0?7)(?:[ -]+0?8 +0?9 +0?a +0?b +0?c +0?d +0?e +0?f)?/i;
const RULER_TITLE = /^\s*(?:offset|addr(?:ess)?)\S*\s+/i;
const ELLIPSIS = /^\W?(?:\.\.\.|…)\W?$|^\W+(?:snip|truncated)\W+$/i;
const CUT_ROW = /(?:\.\.\.|…)(?:.*\bmore\b.*)?\W?$|\btruncated\b/i;
const LONE_ADDRESS = /^(?:0x)?([0-9a-f]+)(:| <[^>]*>?:?)?$/i;
const MAC_ADDRESS = /(?:[0-9a-f]{2}:){5}[0-9a-f]{2}/i;
const COMMENT = /\s(?:#|\/\/).*/;
/** Perhaps a row with a note after it, and perhaps a line of the log. */
const HEX_THEN_WORDS = /^(?:[0-9a-f]{12}|(?:[0-9a-f]{1,2} ){6}|\w+(?: <[^>]*>)?:(?:\s0x[0-9a-f]{2}){4})/i;
const COPY_AGAIN = 'Print the bytes in full, and copy all of the dump.';
const MOST_LABELS = 100;

/** Reads plain hex, dumps with addresses and text columns, and literals, from among the other lines of a log. */
export class DumpReader implements LineReader {
  private readonly output: Output;
  private readonly isGuessed: boolean;
  private readonly digits: HexDigits;
  private readonly literals: Literals;
  private readonly directions: Directions;
  private readonly labels = new Set<string>();
  private readonly expansion: Expansion = { total: 0n };
  /** Each side of a conversation counts its own addresses. */
  private readonly dumps = new Map<Origin['from'], AddressedDump>();
  private above: Row | undefined;
  private origin: Origin = {};
  private isAfterRow = false;
  private isAfterStar = false;
  /** `00 01 02 …`, which is a heading if addresses follow, and else data. */
  private ruler: Row | undefined;
  /** What the start of a long line was. */
  private longLine: 'hex' | 'literal' | 'other' | undefined;
  /** How many bytes of the present line have been given already. */
  private previewed = 0;
  /** The row above was bare hex and nothing is pending, so the next may be taken without a closer look. */
  private isPlain = false;

  constructor(output: Output, isGuessed: boolean) {
    this.output = output;
    this.isGuessed = isGuessed;
    this.digits = new HexDigits(output);
    this.literals = new Literals(output);
    this.directions = new Directions(output);
  }

  get hasData(): boolean {
    return this.above !== undefined || this.literals.hasOpened || !this.directions.isIdle;
  }

  quick(bytes: Uint8Array, start: number, end: number, isPart: boolean): boolean {
    const mayBeHex = this.longLine === undefined ? this.isPlain : this.longLine === 'hex' && this.directions.isIdle;
    if (!mayBeHex || this.previewed > 0 || !this.digits.isPadded) return false;
    if (!writeUsualHex(bytes, start, end, this.output.writerFor(this.origin))) return false;
    this.longLine = isPart ? 'hex' : undefined;
    this.isAfterRow = true;
    return true;
  }

  canPreview(text: string): boolean {
    return this.leadingPairs(readStamp(text).rest) !== undefined;
  }

  /** A terminal in hex mode never ends its line, so the pairs that cannot be anything else are given at once. */
  preview(text: string): void {
    const { time, rest } = this.longLine ? { time: undefined, rest: text } : readStamp(text);
    const pairs = this.leadingPairs(rest);
    if (pairs === undefined) return;
    const bytes = Buffer.from(pairs.replaceAll(' ', ''), 'hex');
    this.output.give(bytes.subarray(this.previewed), { time: time ?? this.origin.time });
    this.previewed = bytes.length;
  }

  part(text: string): void {
    this.read(text, true);
  }

  line(text: string): void {
    this.read(text, false);
    this.longLine = undefined;
  }

  end(): void {
    this.releaseRuler();
    this.endDumps();
    if (this.isAfterStar) throw this.output.fault('the dump ends at a "*", without the address after it', COPY_AGAIN);
    this.literals.end();
    this.directions.end();
  }

  private leadingPairs(text: string): string | undefined {
    const isBare = !this.above || (!this.above.address && !this.above.text && !this.above.label);
    if (!isBare || this.ruler || this.literals.isOpen || !this.directions.isIdle) return undefined;
    if (this.longLine !== undefined && this.longLine !== 'hex') return undefined;
    const pairs = LEADING_PAIRS.exec(text)?.[0];
    return pairs && (this.longLine || pairs.length >= FEWEST_PREVIEWED * 3) ? pairs : undefined;
  }

  private read(line: string, isPart: boolean): void {
    if (this.isGuessed && BINARY.test(line) && !readRow(line, undefined)?.text) {
      const hint = 'Pass --input raw if all of it is binary, or --input dump to skip such lines.';
      throw this.output.fault('the input began as a dump, but this line is binary', hint);
    }
    if (this.literals.isOpen || this.longLine === 'literal') {
      this.literals.read(line, isPart, this.origin);
      this.longLine = 'literal';
    } else if (this.longLine === 'hex') this.continueRow(line);
    else if (this.longLine === undefined) this.longLine = this.readStart(line, isPart);
    this.previewed = 0;
  }

  private continueRow(text: string): void {
    const groups = readGroups(text.replace(/[\]})>"']+[,;]?\s*$/, ''));
    if (!groups) throw this.spoilt(text);
    this.directions.originOf('', { ...groups, label: '' });
    this.output.give(this.digits.bytesOf(groups).subarray(this.previewed), this.origin);
  }

  private readStart(line: string, isPart: boolean): 'hex' | 'literal' | 'other' {
    if (BLANK.test(line) || (this.dump?.isOd && OD_SECOND_ROW.test(line))) return 'other';
    const { isAfterRow } = this;
    this.isAfterRow = false;
    this.isPlain = false;
    if (this.directions.readHeader(line)) return 'other';
    const { time, rest } = readStamp(line);
    const text = rest.trim();
    this.directions.noteTime(time);
    if (this.readMark(text.replace(COMMENT, ''), isAfterRow)) return 'other';

    const row = readRow(rest, this.above);
    const startsWithPairs = /^(?:[0-9a-f]{2} ){3}/i.test(text);
    if (!row?.address && !row?.text && !startsWithPairs && this.literals.opensIn(rest, this.above !== undefined)) {
      this.releaseRuler();
      this.endDumps();
      this.origin = { time };
      this.literals.read(rest, isPart, this.origin);
      return 'literal';
    }
    if (this.isRuler(rest, row)) return 'other';
    if (row && this.isData(row, text)) {
      this.take(line, row);
      return 'hex';
    }
    if (row) this.doubt(row, text);
    else if (startsWithPairs || this.isSpoilt(text)) throw this.spoilt(text);
    else if (HEX_THEN_WORDS.test(text)) {
      this.output.warn(
        'noted',
        `skipped ${quote(text)} and any lines like it; if it holds bytes, put # before the note`,
      );
    }
    return 'other';
  }

  private get dump(): AddressedDump | undefined {
    return this.dumps.get(this.origin.from);
  }

  /** Reads the lines that have no bytes but say something of them: `*`, the closing address and `...`. */
  private readMark(text: string, isAfterRow: boolean): boolean {
    const { dump, output } = this;
    const label = this.above?.label ?? '';
    const mark = text.startsWith(label) ? text.slice(label.length).trim() : text;
    if (isAfterRow && ELLIPSIS.test(text)) throw output.fault(`the dump was cut at ${quote(text)}`, COPY_AGAIN);
    if (mark === '*' && isAfterRow) {
      const hint = 'Make the dump with -v, as in od -v, so that every line is printed.';
      if (!dump) throw output.fault('"*" stands for repeated lines, and there are no addresses to count them', hint);
      this.isAfterStar = true;
      this.isAfterRow = true;
      return true;
    }
    const address = isAfterRow ? this.above?.address : undefined;
    const [, digits, colon] = LONE_ADDRESS.exec(mark) ?? [];
    if (
      address &&
      digits?.[0] === address.digits[0] &&
      (colon || digits?.length !== address.digits.length || address.isMarked)
    ) {
      throw output.fault('the row was cut: it ends before its bytes', COPY_AGAIN);
    }
    if ((!isAfterRow && mark[0] !== '0') || mark.length !== dump?.addressWidth || !/^[0-9a-f]+$/i.test(mark))
      return false;
    dump.add(mark, { digits: [] }, this.origin, this.isAfterStar);
    this.isAfterStar = false;
    this.endDumps();
    return true;
  }

  private isRuler(line: string, row: Row | undefined): boolean {
    const title = RULER_TITLE.exec(line)?.[0];
    const body = line.slice(title?.length).trim();
    const ruler = RULER.exec(body)?.[0];
    if (!ruler || row?.address) return false;
    if (title || /^\s+(?:0123456789abcdef|ascii|decoded text)$/i.test(body.slice(ruler.length))) return true;
    if (ruler !== body || !/^\s{4}/.test(line) || !this.directions.isIdle) return false;
    this.releaseRuler();
    this.ruler = row;
    return true;
  }

  private releaseRuler(): void {
    const { ruler } = this;
    this.ruler = undefined;
    if (ruler) this.take('', ruler);
  }

  private isData(row: Row, line: string): boolean {
    const { label, address, text, digits, isMarked } = row;
    if (text !== undefined && (address || digits.length > 1 || label === '' || this.above?.text)) return true;
    if (label === '') {
      // Among rows of another shape, a lone number or word is a line of the log.
      const isAmongOthers = this.above?.address !== undefined || Boolean(this.above?.label);
      const isLone = !address && !isMarked && digits.length === 1 && /^(?:[1-9]\d{0,9}|[a-f]+)$/i.test(digits[0] ?? '');
      return !(isAmongOthers && isLone);
    }
    if (address) return this.dump !== undefined || /^0+$/.test(address.digits) || digits[0]?.length === 2;
    const isKnown = this.labels.has(this.keyOf(row));
    if (!isKnown && digits.length === 6 && MAC_ADDRESS.test(line) && !endsInDataWord(label)) return false;
    return !endsInOtherWord(label) && carriesBytes(label, row, isKnown);
  }

  private keyOf({ label, isMarked, digits }: Row): string {
    const areBytes = digits.filter((run) => run.length <= 2).length * 2 >= digits.length;
    return `${isMarked} ${areBytes} ${label.replace(/\d+/g, '0').replace(/\s+/g, '')}`;
  }

  private doubt({ label, digits }: Row, text: string): void {
    if (endsInOtherWord(label) || (digits.length < 3 && !/^[0-9a-f]{8,}$/i.test(digits[0] ?? ''))) return;
    if (digits.length === 1 && /0x\w+$/.test(text)) return;
    this.output.warn('skipped', `skipped ${quote(text)} and any lines like it, as its numbers do not look like bytes`);
  }

  private isSpoilt(text: string): boolean {
    const first = /^([0-9a-f]{4,}):?\s/i.exec(text)?.[1];
    if (first && (/^0{6,}$/.test(first) || (first.length === this.dump?.addressWidth && first[0] === '0'))) return true;
    return isSpoiltRow(text);
  }

  private spoilt(line: string): Error {
    const text = line.trim();
    // The text that socat -v prints is better explained by its header.
    if (this.above === undefined) this.directions.end();
    if (CUT_ROW.test(text) && !/\.{4}/.test(text)) {
      return this.output.fault(`the dump was cut at ${quote(text.slice(-24))}`, COPY_AGAIN);
    }
    const hint = 'Mend the line, or put # before it to skip it. If the form was guessed wrongly, name it with --input.';
    return this.output.fault(`expected hex bytes, got ${quote(text, 80)}`, hint);
  }

  private take(line: string, row: Row): void {
    const { address } = row;
    if (address) this.ruler = undefined;
    this.releaseRuler();
    this.noteLabel(row);
    this.checkWhole(line, row);
    const origin = this.directions.originOf(line, row);
    if (address) this.takeAddressed(line, { ...row, address }, origin);
    else {
      if (this.isAfterStar) throw this.output.fault('expected an address after the "*"', COPY_AGAIN);
      this.endDumps();
      this.output.give(this.digits.bytesOf(row).subarray(this.previewed), origin);
    }
    this.above = row;
    this.origin = origin;
    this.isAfterRow = true;
    this.isPlain = !address && !row.label && !row.text && this.directions.isIdle;
  }

  private noteLabel(row: Row): void {
    const key = this.keyOf(row);
    if (row.label === '' || this.labels.has(key) || this.labels.size >= MOST_LABELS) return;
    if (this.above && !row.address && !row.text && !endsInDataWord(row.label)) {
      this.output.warn('labels', `took the hex after ${quote(row.label)} too; if it is no traffic, filter it out`);
    }
    this.labels.add(key);
  }

  /** A row that lacks the text column of the full row above it has lost its end. */
  private checkWhole(line: string, row: Row): void {
    const { above } = this;
    if (!above?.text || row.text || above.digits.join('').length < 16 || / {2}$/.test(line)) return;
    const continues = row.address ? !/^0+$/.test(row.address.digits) : !above.address && /^\s{4}/.test(line);
    if (continues && !/^(?:00|20)+$/.test(row.digits.join(''))) {
      throw this.output.fault('the row was cut: it ends before its text column', COPY_AGAIN);
    }
  }

  private takeAddressed(line: string, row: Row & { address: Address }, origin: Origin): void {
    const { address, order } = row;
    const digits = hexGroupsOf(row, this.output);
    this.digits.isPadded = true;
    const add = (dump: AddressedDump): boolean => dump.add(address.digits, { digits, order }, origin, this.isAfterStar);
    let dump = this.dumps.get(origin.from);
    if (!dump || !add(dump)) {
      dump?.end();
      dump = new AddressedDump({ ...row, digits }, this.output, this.expansion);
      this.dumps.set(origin.from, dump);
      add(dump);
    }
    if (/ {4}$/.test(line) && !row.text) dump.notePadding();
    this.isAfterStar = false;
  }

  private endDumps(): void {
    for (const dump of this.dumps.values()) dump.end();
    this.dumps.clear();
  }
}
