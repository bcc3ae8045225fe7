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
  readonly type?: Type | undefined;
  /** Shown by its type; a `wire` span needs none, and holds a number or a few words. */
  readonly value?: Value | undefined;
}

/** Collects spans in wire order. After a failure it still holds all that was read. Positions are in bits. */
export class Spans {
  readonly list: Span[] = [];
  /** Set where the spans point into other bytes than were read: those left when a framing's escapes are undone. */
  unescaped: Uint8Array | undefined;
  private readonly groups: Span[] = [];

  value(name: PathStep, start: number, end: number, type: Type, value: Value): void {
    this.add({ name, depth: this.groups.length, role: 'value', start, end, type, value });
  }

  wire(name: string, start: number, end: number, value?: Value): void {
    this.add({ name, depth: this.groups.length, role: 'wire', start, end, value });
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
    this.list.push(span);
    for (const group of this.groups) group.end = Math.max(group.end, span.end);
  }
}
