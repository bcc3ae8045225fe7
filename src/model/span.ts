import type { Type } from './type.ts';
import type { PathStep, Value } from './value.ts';

/** Which bits are which part of a message. */
export interface Span {
  /** A field's name, an item's index, or a word for the wire's own parts: `size`, `length`, `tag`, `padding`. */
  readonly name: PathStep;
  /** 0 for the outermost parts. A span belongs to the nearest group before it that is less deep. */
  readonly depth: number;
  /** `group` holds the spans that follow; `value` is data; `wire` is structure that no value shows. */
  readonly role: 'group' | 'value' | 'wire';
  /** In bits, from the start of the bytes that were handed to the decoder. */
  readonly start: number;
  end: number;
  /** Its positions count from the lowest bit of each byte, as little-endian bit-fields do, not from the highest. */
  readonly isLowFirst?: boolean;
  readonly type?: Type | undefined;
  /** Shown by its type; a `wire` span needs none, and holds a number or a few words. */
  readonly value?: Value | undefined;
}

/** Showing a span takes about a kilobyte, and a value within the limits may have millions. */
const MOST_SPANS = 50_000;

/** The name of the span that stands for all that there was no room for. */
export const LEFT_OUT = 'not shown';

/** Collects spans in wire order. After a failure it still holds all that was read. Positions are in bits. */
export class Spans {
  readonly list: Span[] = [];
  /** Set where the spans point into other bytes than were read: those left when a framing's escapes are undone. */
  unescaped: Uint8Array | undefined;
  private readonly groups: Span[] = [];
  private readonly most: number;
  private readonly keep: 'first' | 'last';

  /** Of more than `most` spans, either the first are kept, with one for all the rest, or at least the last `most`. */
  constructor(most = MOST_SPANS, keep: 'first' | 'last' = 'first') {
    this.most = most;
    this.keep = keep;
  }

  value(name: PathStep, start: number, end: number, type: Type, value: Value, isLowFirst = false): void {
    const span: Span = { name, depth: this.groups.length, role: 'value', start, end, type, value };
    this.add(isLowFirst ? { ...span, isLowFirst } : span);
  }

  wire(name: string, start: number, end: number, value?: Value, isLowFirst = false): void {
    const span: Span = { name, depth: this.groups.length, role: 'wire', start, end, value };
    this.add(isLowFirst ? { ...span, isLowFirst } : span);
  }

  open(name: PathStep, start: number, type?: Type): void {
    const group: Span = { name, depth: this.groups.length, role: 'group', start, end: start, type };
    this.add(group);
    this.groups.push(group);
  }

  close(end: number): void {
    const group = this.groups.pop();
    if (group) group.end = end;
  }

  /** Leaves the groups that a failure left open. */
  closeAll(): void {
    this.groups.length = 0;
  }

  private add(span: Span): void {
    const { list, most } = this;
    if (list.length >= most && this.keep === 'first') {
      this.leaveOut(span);
      return;
    }
    if (list.length >= 2 * most) list.splice(0, list.length - most);
    list.push(span);
    for (const group of this.groups) group.end = Math.max(group.end, span.end);
  }

  private leaveOut({ start, end }: Span): void {
    const last = this.list.at(-1);
    if (last?.name === LEFT_OUT) last.end = Math.max(last.end, end);
    else this.list.push({ name: LEFT_OUT, depth: 0, role: 'wire', start, end, value: 'too many fields; use --json' });
  }
}
