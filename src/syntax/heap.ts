// Running out of heap aborts Node, with no way to catch it. Readers of large input look ahead, and refuse in time.
import { RpccError } from '../model/errors.ts';

const MIB = 1024 * 1024;
/** Small input is never looked at, and so costs nothing. */
const ITEMS_BETWEEN_LOOKS = 8192;
/** The rest is for garbage, and for a list that has to move as it grows. */
const USABLE_SHARE = 0.92;
/** A host program may have filled the heap itself. An input that takes less than this share is not to blame. */
const HARMLESS_SHARE = 1 / 16;

function heapNow(): { readonly used: number; readonly size: number } {
  const v8 = process.getBuiltinModule('node:v8');
  const { used_heap_size: all, heap_size_limit: reported } = v8.getHeapStatistics();
  // Both figures include V8's room for new objects, which is mostly garbage, and large in newer versions.
  const used =
    all - (v8.getHeapSpaceStatistics().find(({ space_name: name }) => name === 'new_space')?.space_used_size ?? 0);
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ]([1-9]\d*)/g)].at(-1)?.[1];
  return { used, size: Math.min(reported, Number(given ?? Infinity) * MIB) };
}

/** Keeps an eye on the heap while one input is read. */
export class HeapWatch {
  private readonly name: string;
  private readonly copies: number;
  private items = 0;
  private reserved = 0;
  private usedAtFirst: number | undefined;

  /** `copies` is how many times as much again the later stages will take. */
  constructor(name: string, copies = 0) {
    this.name = name;
    this.copies = copies;
  }

  addItem(): void {
    if (++this.items % ITEMS_BETWEEN_LOOKS === 0) this.look();
  }

  /** Announces memory that will be taken in a step which cannot be watched. */
  reserve(bytes: number): void {
    this.reserved += bytes;
    if (bytes >= MIB) this.look();
  }

  private look(): void {
    const { used, size } = heapNow();
    this.usedAtFirst = Math.min(this.usedAtFirst ?? used, used);
    const taken = used - this.usedAtFirst;
    const toCome = taken * this.copies + this.reserved;
    if (used + toCome <= size * USABLE_SHARE || taken + toCome <= size * HARMLESS_SHARE) return;
    const megabytes = Math.round(size / MIB);
    throw new RpccError('usage', `${this.name} is too large for Node's heap of ${megabytes} MB`, {
      hint: `If that is intended, set NODE_OPTIONS=--max-old-space-size=${4 * megabytes}.`,
    });
  }
}
