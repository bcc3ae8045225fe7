import { limitHint } from '../../model/limits.ts';
import { quote } from '../../text/escape.ts';
import { parseHex } from '../../text/hex.ts';
import { count } from '../../text/wording.ts';
import { closingQuote, unescapeBytes } from './escapes.ts';
import { endsInDataWord } from './label.ts';
import { type ListRadix, NumberList } from './number-list.ts';
import type { LineReader, Origin, Output } from './output.ts';

const NUMBER = '-?(?:0x)?[0-9a-f]{1,3}';
const OPENERS = [
  String.raw`(?<![\w'"\\])b(?<bytes>['"])`,
  String.raw`(?<![\w'"\\])(?!'\\\w{3}'\s)(?<escaped>['"])(?=[^'"]{0,64}\\(?:x[0-9a-f]{2}|[0-3][0-7]{2}))`,
  String.raw`(?:fromhex|unhexlify|Buffer\.from(?=\([^)]*['"]hex['"]))\(b?['"](?<hex>[^'"]*)['"]`,
  String.raw`(?:b64decode|Buffer\.from(?=\([^)]*['"]base64['"]))\(b?['"](?<base64>[\w+/=-]*)['"]`,
  String.raw`(?<buffer><Buffer(?=[ >])|\[Uint8Contents\]: <)`,
  String.raw`(?:Uint8(?:Clamped)?Array|Buffer)\((?<size>\d+)\) (?:\[Uint8Array\] )?\[`,
  String.raw`(?<typed>(?:\b(?:bytes|bytearray|Uint8Array(?:\.from)?|Buffer\.from)\(|vec!|"data": ?|^\s*data: (?=\[$))\[|\[\d*\](?:byte|uint8) ?\{)`,
  String.raw`(?<source>(?:peer(?<peer>[01])_\d+)?\[\w*\](?: \w+){0,2} *(?:= *\{|(?<=\[\] *)\{|= *$))`,
  String.raw`(?<bare>[[{](?=\s*$|\s*${NUMBER}(?:,|\s+${NUMBER}[\s\]}]| <repeats)|(?<=^\s*.)\s*(?:${NUMBER})?\s*[\]}]\s*$))`,
];
const OPENER = new RegExp(OPENERS.join('|'), 'gi');
const ITEM =
  /[\s,]+|\/\/.*|#.*|\/\*|\((?:byte|char|u?int8_t|unsigned char)\)|<repeats (\d+) times>|'(?:\\.[^']{0,3}|[^\\])'|\.\.\.|[\w.-]+|./gy;
const LIST_OF_NUMBERS = new RegExp(
  String.raw`^(?:[\s,]|${NUMBER}\b|<repeats \d+ times>|\.\.\..*)*(?:[\]}][\s\]}),;]*)?$`,
  'i',
);
const GDB_REPEATS = /' <repeats \d+ times>/;
const XXD_LENGTH = /^unsigned int \w+_len = (\d+);/i;
const PRINT_IN_FULL =
  "Print all of it: buffer.toString('hex') in Node, data.hex() in Python, set print elements unlimited in gdb.";
/** The longest item or escape, which the end of a part may have split. */
const LONGEST_ITEM = 32;

type Open =
  | { readonly kind: 'string'; readonly mark: string }
  | { readonly kind: 'list'; readonly list: NumberList; readonly size: number | undefined; depth: number };

/** Reads the arrays and strings of C, Python, JavaScript and their like, which may span lines. */
export class Literals {
  hasOpened = false;
  private readonly output: Output;
  private open: Open | undefined;
  private origin: Origin = {};
  private openedAt = 0;
  private isInComment = false;
  private lastItem = '';
  private lastLength: number | undefined;
  /** The end of the last part, which may be half an item. */
  private carried = '';

  constructor(output: Output) {
    this.output = output;
  }

  get isOpen(): boolean {
    return this.open !== undefined;
  }

  /** A bare list of numbers may be anything in a log, so it needs more to speak for it than a typed one. */
  opensIn(line: string, isAmongRows: boolean): boolean {
    if (this.lastLength !== undefined && XXD_LENGTH.test(line)) return true;
    OPENER.lastIndex = 0;
    const match = /^\s*(?:#|\/\/)/.test(line) ? null : OPENER.exec(line);
    if (!match?.groups?.bare) return match !== null;
    const label = line.slice(0, match.index).trim();
    const items = line.slice(match.index + 1);
    if (!LIST_OF_NUMBERS.test(items.replace(/(?:\/\/|#|\/\*).*/, ''))) return false;
    if (items.trim() === '') return !isAmongRows && (label.endsWith('=') || (label === '' && match[0] === '['));
    if (label === '' || endsInDataWord(label)) return true;
    return !isAmongRows && (label.endsWith('=') || /0x/.test(items) || items.split(',').length >= 8);
  }

  read(part: string, isPart: boolean, origin: Origin): void {
    const text = this.carried + part;
    this.carried = '';
    const length = this.open ? undefined : XXD_LENGTH.exec(text)?.[1];
    if (length !== undefined) this.checkSize(Number(length), this.lastLength);
    let at = 0;
    while (at < text.length) {
      const { open } = this;
      if (!open) at = this.findOpener(text, at, origin);
      else if (open.kind === 'string') at = this.readString(text, at, open.mark, isPart);
      else at = this.readItems(text, at, open, isPart);
    }
    if (!isPart && this.open?.kind === 'string') throw this.cut('the string has no closing quote');
  }

  end(): void {
    if (this.open) throw this.cut(`the array of line ${this.openedAt} is never closed`);
  }

  private cut(reason: string): Error {
    return this.output.fault(`the dump was cut: ${reason}`, PRINT_IN_FULL);
  }

  private checkSize(announced: number | undefined, length: number | undefined): void {
    if (announced === undefined || length === undefined || announced === length) return;
    const hint = 'Copy the array again with all of its lines.';
    throw this.output.fault(`the array should have ${count(announced, 'byte')}, but has ${length}`, hint);
  }

  private findOpener(text: string, start: number, origin: Origin): number {
    OPENER.lastIndex = start;
    const match = OPENER.exec(text);
    const isLater = start > 0 && match?.groups?.bare !== undefined && !/^[\s,]*$/.test(text.slice(start, match.index));
    if (!match?.groups || isLater || /^\s*(?:[,;)]\s*)*(?:#|\/\/)/.test(text.slice(start))) return text.length;
    const { bytes, escaped, hex, base64, buffer, size, source, peer, bare } = match.groups;
    this.hasOpened = true;
    this.output.isUnderstood = true;
    this.openedAt = this.output.line;
    // Wireshark names the arrays of a followed stream for their sender.
    this.origin = peer === undefined ? origin : { from: peer === '0' ? 'client' : 'device' };
    const mark = bytes ?? escaped;
    if (mark) this.open = { kind: 'string', mark };
    else if (base64 !== undefined) this.output.give(Buffer.from(base64, 'base64'), origin);
    else if (hex !== undefined) {
      const parsed = parseHex(hex);
      if (!parsed) throw this.output.fault(`expected pairs of hex digits, got ${quote(hex)}`);
      this.output.give(parsed, origin);
    } else {
      const radix: ListRadix | undefined = buffer ? 'hex' : source ? 'source' : bare ? undefined : 'decimal';
      const list = new NumberList(this.output, this.origin, radix);
      const depth = source && !source.endsWith('{') ? 0 : 1;
      this.open = { kind: 'list', list, size: size === undefined ? undefined : Number(size), depth };
    }
    return match.index + match[0].length;
  }

  private readString(text: string, start: number, mark: string, isPart: boolean): number {
    const close = closingQuote(text, start, mark);
    if (close < 0 && !isPart) throw this.cut('the string has no closing quote');
    let end = close;
    if (close < 0) {
      for (end = start; end < text.length - LONGEST_ITEM; end += text[end] === '\\' ? 2 : 1);
      while (end < text.length - 4 && text[end] !== '\\') end++;
      this.carried = text.slice(end);
    } else if (/^(?:\.\.\.|…)/.test(text.slice(close + 1, close + 4))) throw this.cut('"..." follows the string');
    if (GDB_REPEATS.test(text)) {
      throw this.output.fault('gdb has shortened this string', 'Print the bytes with p/x or x/xb.');
    }
    const bytes = unescapeBytes(text.slice(start, end));
    if (!bytes) {
      const hint = String.raw`Write each byte that is not ASCII as \x and two hex digits.`;
      throw this.output.fault(`the string ${quote(text.slice(start, end))} has a bad escape or character`, hint);
    }
    this.output.give(bytes, this.origin);
    if (close < 0) return text.length;
    this.open = undefined;
    return close + 1;
  }

  private readItems(text: string, start: number, open: Open & { kind: 'list' }, isPart: boolean): number {
    const { list } = open;
    for (let at = start; at < text.length; ) {
      if (this.isInComment) {
        const close = text.indexOf('*/', at);
        this.isInComment = close < 0;
        at = close < 0 ? text.length : close + 2;
        continue;
      }
      if (isPart && text.length - at < LONGEST_ITEM) {
        this.carried = text.slice(at);
        break;
      }
      ITEM.lastIndex = at;
      const [item = text.charAt(at), repeats] = ITEM.exec(text) ?? [];
      at += item.length;
      if (item === '...' || item === '…' || item.endsWith('...')) {
        throw this.cut(`it ends in ${quote(text.slice(at - item.length).trim(), 30)}`);
      }
      if (item === '"' && open.depth === 0) {
        this.open = { kind: 'string', mark: item };
        return at;
      }
      if (item === '/*') this.isInComment = true;
      else if (item === '{' || item === '[') open.depth++;
      else if (/^[\]}>]$/.test(item)) {
        if (--open.depth > 0) continue;
        list.flush();
        this.checkSize(open.size, list.length);
        this.lastLength = list.length;
        this.open = undefined;
        if (text.startsWith('...', at)) throw this.cut('"..." follows the array');
        return at;
      } else if (repeats) this.repeat(list, Number(repeats));
      else if (/^[\s,]/.test(item)) list.hasCommas ||= item.includes(',');
      else if (!/^(?:\/\/|#|\(\w)/.test(item)) {
        this.lastItem = item;
        list.add(item);
      }
    }
    return text.length;
  }

  private repeat(list: NumberList, times: number): void {
    const limit = this.output.limits['max-list-length'];
    if (list.length + times > limit) {
      throw this.output.fault(`the array has more than ${limit} items`, limitHint('max-list-length'));
    }
    for (let done = 1; done < times; done++) list.add(this.lastItem);
  }
}

/** Only literals are read, wherever they are in a line. */
export function literalReader(output: Output): LineReader {
  const literals = new Literals(output);
  return {
    line: (text) => literals.read(text, false, {}),
    part: (text) => literals.read(text, true, {}),
    end: () => literals.end(),
  };
}

/** Every word is a byte in decimal. */
export function decimalReader(output: Output): LineReader {
  const list = new NumberList(output, {}, 'decimal');
  function line(text: string): void {
    for (const item of text.replace(/#.*/, '').match(/[^\s,;[\]{}()]+/g) ?? []) list.add(item);
  }
  return { line, part: line };
}
