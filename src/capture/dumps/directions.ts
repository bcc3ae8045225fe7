import type { Side } from '../../model/message.ts';
import { count } from '../../text/wording.ts';
import type { Origin, Output } from './output.ts';
import type { Row } from './row.ts';
import { readStamp } from './stamp.ts';

const SOCAT_HEADER = /^([<>]) (?:(.*?) +)?length=(\d+) from=\d+ to=-?\d+$/;
/** socat 1.7 prints microseconds in nine digits. */
const SOCAT_MICROSECONDS = /\.000(?=\d{6}$)/;
const TEXT2PCAP_HEADER = /^([IO])(?: +(\d\S*(?: \S+)?))?$/;
const SPY_ROW = /^\d{6}\.\d{3} [TR]X /;
/** The first row of Wireshark's follow view, whose text column has no bars and is in two halves. */
const FOLLOW_ROW = /^(?:\t| {4})?0{8} {2}[0-9a-f]{2} [0-9a-f ]{45}(?! *\|| *$) {1,2}(?:[^|].{0,7}|.{8} .{1,8})$/;
const FOLLOW_HEADER = /^Follow: \w+,(\w+)$/;
const CLIENT_LABEL = /^(?:I|[-=]*>+|→)$/;
const DEVICE_LABEL = /^(?:O|<+[-=]*|←)$/;

/** Follows who is speaking and when, from the headers and marks of the tools that say so. */
export class Directions {
  private readonly output: Output;
  private from: Side | undefined;
  private time: number | undefined;
  private isFollowing = false;
  /** What socat's last header announced, and how much of that came. */
  private block: { line: number; size: number; seen: number } | undefined;

  constructor(output: Output) {
    this.output = output;
  }

  /** No header bears on the lines to come. */
  get isIdle(): boolean {
    return this.from === undefined && !this.isFollowing;
  }

  /** Returns whether the line was a header. */
  readHeader(line: string): boolean {
    const text = line.trim();
    const [, arrow, socatTime = '', size] = SOCAT_HEADER.exec(text) ?? [];
    const [, letter, time = ''] = TEXT2PCAP_HEADER.exec(text) ?? [];
    const view = FOLLOW_HEADER.exec(text)?.[1];
    if (arrow) {
      this.end();
      this.block = { line: this.output.line, size: Number(size), seen: 0 };
      this.from = arrow === '>' ? 'client' : 'device';
      this.time = readStamp(socatTime.replace(SOCAT_MICROSECONDS, '.')).time;
    } else if (letter && (time === '' || readStamp(`${time} `).rest === '')) {
      this.from = letter === 'I' ? 'client' : 'device';
      this.time = readStamp(`[${time}]`).time;
    } else if (view) {
      if (view !== 'hex' && view !== 'raw') {
        throw this.output.fault(
          `the ${view} view is not read`,
          'Follow the stream as hex or raw, or pass the capture.',
        );
      }
      this.isFollowing = true;
    } else return this.isFollowing && /^(?:Filter|Node \d): /.test(text);
    return true;
  }

  /** Rows without a time have that of the line above them, as in Zephyr's log. */
  noteTime(time: number | undefined): void {
    if (!this.block) this.time = time ?? this.time;
  }

  originOf(line: string, row: Row): Origin {
    if (this.block) this.block.seen += row.digits.length;
    this.isFollowing ||= FOLLOW_ROW.test(line);
    const { time } = this;
    if (SPY_ROW.test(line)) return { from: row.label === 'TX' ? 'client' : 'device', time };
    if (this.isFollowing) return { from: /^\s/.test(line) ? 'device' : 'client', time };
    const label = row.label.replace(/^([IO]) [\d:.]+$/, '$1');
    return { from: CLIENT_LABEL.test(label) ? 'client' : DEVICE_LABEL.test(label) ? 'device' : this.from, time };
  }

  end(): void {
    const { block } = this;
    if (!block || block.seen === block.size) return;
    throw this.output.fault(
      `socat announced ${count(block.size, 'byte')}, but the dump has ${block.seen}`,
      block.seen === 0 ? 'Run socat with -x, as -v alone loses bytes.' : 'Copy the dump again with all of its lines.',
      block.line,
    );
  }
}
