import { ValueError } from '../../../model/errors.ts';
import { type Limits, limitHint } from '../../../model/limits.ts';
import type { Int } from '../../../model/value.ts';
import { HeapWatch } from '../../../syntax/heap.ts';
import type { IntShape, OffsetLabel, Place } from '../shape.ts';
import { BitWriter } from './bit-writer.ts';
import type { PackingContext } from './packing.ts';
import { quoted } from './rules.ts';

type Action = (writer: BitWriter) => void;
/** A form writes the next of the draft's integers. In a long list, a function for each would take most of the memory. */
type Step = Action | IntShape['form'];

/** A field that holds an offset. */
interface Slot {
  readonly shape: IntShape;
  /** The given value, which stays if no label claims the field. */
  value: Int;
  isClaimed: boolean;
  position: number;
}

/**
 * A value's encoding as a list of steps. Nothing can be written sooner than all is known:
 * the first item of a packed array depends on the last, and an offset on all that comes between.
 */
export class Draft {
  /** Fields that were given although their condition is false. */
  readonly dropped = new Set<string>();
  private readonly steps: Step[] = [];
  private readonly integers: Int[] = [];
  private readonly heap = new HeapWatch('the value');
  private readonly slots = new Map<Place['holder'], Map<Place['key'], Slot>>();
  private readonly limits: Limits;
  private madeUp = 0;

  constructor(limits: Limits) {
    this.limits = limits;
  }

  /** A place among the steps, for `fail`. */
  get mark(): number {
    return this.steps.length;
  }

  /** Ends the draft with a fault that names its bit position. */
  fail(reason: string, mark = this.mark, hint?: string): never {
    throw new ValueError(`${reason} (at bit ${this.run(this.steps.slice(0, mark)).position})`, { hint });
  }

  /** Items for an array of offsets that was left out. */
  zeros(length: Int): number[] {
    const admit = (items: Int, limit: keyof Limits): void => {
      const most = this.limits[limit];
      if (items > most) this.fail(`${items} items pass the limit of ${most}`, this.mark, limitHint(limit));
    };
    this.madeUp += Number(length);
    admit(length, 'max-list-length');
    admit(this.madeUp, 'max-items');
    return new Array(Number(length)).fill(0);
  }

  add(step: Step): void {
    this.heap.addItem();
    this.steps.push(step);
  }

  int({ form }: IntShape, value: Int, packing?: PackingContext): void {
    packing?.survey(form, value);
    if (!packing) this.integers.push(value);
    this.add(packing ? (writer) => packing.write(writer, form, value) : form);
  }

  /** Leaves room for an offset. */
  reserve({ holder, key }: Place, shape: IntShape, value: Int): void {
    const slot: Slot = { shape, value, isClaimed: false, position: 0 };
    this.slots.set(holder, (this.slots.get(holder) ?? new Map<Place['key'], Slot>()).set(key, slot));
    this.add((writer) => {
      slot.position = writer.skip(shape.form.maxBits);
    });
  }

  /** Moves to a whole byte, and makes that the value of the field at `place`, which now holds `stated`. */
  claim(label: OffsetLabel, { holder, key }: Place, stated: Int): void {
    const slot = this.slots.get(holder)?.get(key);
    this.add((writer) => {
      writer.align(8);
      const offset = writer.position / 8;
      const fault = `the offset ${quoted(label)} would be ${offset}`;
      // A parameter of the outermost type is not ours to change.
      const fixed = !slot ? stated : slot.isClaimed ? slot.value : offset;
      if (fixed !== offset) throw new ValueError(`${fault}, but it is already ${fixed}`);
      if (!slot) return;
      if (offset > slot.shape.type.max) throw new ValueError(`${fault}, which does not fit ${slot.shape.type.name}`);
      slot.value = offset;
      slot.isClaimed = true;
    });
  }

  finish(): Uint8Array {
    const writer = this.run(this.steps);
    for (const slots of this.slots.values()) {
      for (const { position, value, shape } of slots.values()) writer.put(position, value, shape.form.maxBits);
    }
    return writer.finish();
  }

  private run(steps: readonly Step[]): BitWriter {
    const writer = new BitWriter(this.limits['max-message-size']);
    let next = 0;
    for (const step of steps) {
      if (typeof step === 'function') step(writer);
      else step.write(writer, this.integers[next++] as Int);
    }
    return writer;
  }
}
