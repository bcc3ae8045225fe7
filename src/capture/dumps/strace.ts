import { quote } from '../../text/escape.ts';
import { closingQuote, unescapeBytes } from './escapes.ts';
import type { LineReader, Origin, Output } from './output.ts';
import { readStamp } from './stamp.ts';
import { readTextRow } from './text-column.ts';

const PROCESS = /^(?:\[pid +(\d+)\] |(\d+) +)/;
const TRANSFER =
  /^(read|readv|pread64|recv|recvfrom|recvmsg|write|writev|pwrite64|send|sendto|sendmsg)\((\d+)(<.*?>)?, /;
const FIRST_CALL = /^(?:execve\("|openat\(AT_FDCWD)/;
const RESULT = /\) += (-?\d+|\?)(?:<.*>)?(?: [A-Z(<].*)?$/;
const UNFINISHED = ' <unfinished ...>';
const RESUMED = /^<\.\.\. \w+ resumed> ?/;
const DUMP_ROW = /^ \| [0-9a-f]{5,} {2}(.*) \|$/;
const LAST_STANDARD_STREAM = 2;
const MOST_TRACKED = 4096;

/** A `file` is read by the program for itself, and a program that accepts a connection is the device. */
type Role = 'file' | 'link' | 'accepted';

function split(line: string): { process: string; time: number | undefined; call: string } {
  const [prefix = '', bracketed, bare] = PROCESS.exec(line) ?? [];
  const { time, rest } = readStamp(line.slice(prefix.length));
  return { process: bracketed ?? bare ?? '', time, call: rest.trim() };
}

export function isStrace(line: string): boolean {
  const { call } = split(line);
  return FIRST_CALL.test(call) || (TRANSFER.test(call) && /, (?:"|\[\{|\{msg_|0x| <unf)/.test(call));
}

function roleOfPath(path: string): Role {
  return /^\/dev\/(?!u?random|null|zero)|^[^/]+:\[|tty/.test(path) ? 'link' : 'file';
}

/** What a traced program wrote and read. Each descriptor is a connection. */
export class StraceReader implements LineReader {
  private readonly output: Output;
  private readonly unfinished = new Map<string, string>();
  private readonly roles = new Map<number, Role>();
  private readonly connections = new Map<number, number>();
  private connectionCount = 0;
  private hasLink = false;
  /** A call whose string was cut. With `-e write=FD`, rows follow that have all of it. */
  private cut: { line: number; shown: number; size: number; left: number; origin: Origin } | undefined;

  constructor(output: Output) {
    this.output = output;
  }

  line(text: string): void {
    if (this.readDumpRow(text)) return;
    this.checkNotCut();
    const { process, time, call: shown } = split(text);
    const call = RESUMED.test(shown) ? (this.unfinished.get(process) ?? '') + shown.replace(RESUMED, '') : shown;
    if (call !== shown) this.unfinished.delete(process);
    if (call.endsWith(UNFINISHED)) {
      if (this.unfinished.size < MOST_TRACKED) this.unfinished.set(process, call.slice(0, -UNFINISHED.length));
      return;
    }
    const result = RESULT.exec(call.slice(call.lastIndexOf('"') + 1))?.[1];
    const transfer = TRANSFER.exec(call);
    if (!transfer) this.track(call, Number(result));
    else if (result !== undefined) this.transfer(call, transfer, Number(result), time);
    else if (call.includes('"')) {
      throw this.output.fault('the line was cut: the call has no result', 'Have strace write to a file, with -o.');
    }
  }

  end(): void {
    this.checkNotCut();
  }

  private readDumpRow(text: string): boolean {
    const body = DUMP_ROW.exec(text)?.[1];
    if (body === undefined || !this.cut) return body !== undefined || /^ \* \d+ bytes in buffer/.test(text);
    const hex = (readTextRow(body, true)?.digits.join('') ?? body.slice(0, 48).replaceAll(' ', '')).slice(0, 32);
    const bytes = Buffer.from(hex, 'hex').subarray(0, this.cut.left);
    this.output.give(bytes, this.cut.origin);
    this.cut.left -= bytes.length;
    if (this.cut.left === 0) this.cut = undefined;
    return true;
  }

  private checkNotCut(): void {
    if (!this.cut) return;
    const { line, shown, size } = this.cut;
    throw this.output.fault(
      `strace cut the data after ${shown} of ${size} bytes`,
      'Run strace with -s 65536, and with -P PORT to leave out other files.',
      line,
    );
  }

  private track(call: string, result: number): void {
    const [, name, first] = /^(\w+)\((\d+)?/.exec(call) ?? [];
    if (name === 'close') {
      this.roles.delete(Number(first));
      this.connections.delete(Number(first));
    } else if (name === 'connect' && !/nscd/.test(call)) this.setRole(Number(first), 'link');
    else if (result >= 0 && name?.startsWith('accept')) this.setRole(result, 'accepted');
    else if (result >= 0 && name?.startsWith('open')) {
      const path = unescapeBytes(/"(.*?)"/.exec(call)?.[1] ?? '');
      this.setRole(result, roleOfPath(path?.toString() ?? ''));
    }
  }

  private setRole(descriptor: number, role: Role): void {
    if (this.roles.size < MOST_TRACKED) this.roles.set(descriptor, role);
    this.hasLink ||= role !== 'file';
  }

  private transfer(call: string, match: RegExpExecArray, size: number, time: number | undefined): void {
    const [head, name = '', number, target] = match;
    const descriptor = Number(number);
    const isRead = /^p?re/.test(name);
    const isStandard = descriptor <= LAST_STANDARD_STREAM;
    const path = target && unescapeBytes(target.slice(1, -1))?.toString();
    const role = this.roles.get(descriptor) ?? (path && !isStandard ? roleOfPath(path) : undefined);
    if (!(size > 0) || (isStandard && this.hasLink) || (role === 'file' && isRead)) return;
    if (/MSG_PEEK[^"]*$/.test(call)) return;
    const bytes = this.stringsOf(call, head.length, /(?:v|msg)$/.test(name));
    // The loader reads libraries before the program starts.
    if (isRead && role === undefined && (name === 'pread64' || bytes.toString('latin1', 0, 4) === '\x7fELF')) return;
    const from = isRead === (role === 'accepted') ? 'client' : 'device';
    const origin: Origin = isStandard ? { time } : { from, time, connection: this.connectionOf(descriptor) };
    if (bytes.length >= size) this.output.give(bytes.subarray(0, size), origin);
    else this.cut = { line: this.output.line, shown: bytes.length, size, left: size, origin };
  }

  private connectionOf(descriptor: number): number {
    const connection = this.connections.get(descriptor) ?? ++this.connectionCount;
    if (this.connections.size < MOST_TRACKED) this.connections.set(descriptor, connection);
    return connection;
  }

  /** The data of a call, up to where strace cut it. */
  private stringsOf(call: string, start: number, isVector: boolean): Buffer {
    const opener = isVector ? /iov_base="/g : / ?"/y;
    const parts: Buffer[] = [];
    for (opener.lastIndex = start; opener.test(call); ) {
      const close = closingQuote(call, opener.lastIndex, '"');
      const bytes = close < 0 ? undefined : unescapeBytes(call.slice(opener.lastIndex, close));
      if (!bytes) throw this.output.fault(`expected a C string in ${quote(call)}`, 'Run strace with -xx.');
      parts.push(bytes);
      if (!isVector || call.startsWith('...', close + 1)) break;
      opener.lastIndex = close + 1;
    }
    return Buffer.concat(parts);
  }
}
