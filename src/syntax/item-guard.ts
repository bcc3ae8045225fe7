import { RpccError } from '../model/errors.ts';
import { DEFAULT_LIMITS, type Limits, limitHint } from '../model/limits.ts';
import { HeapWatch } from './heap.ts';

type CountLimit = 'max-list-length' | 'max-map-size' | 'max-items';

/**
 * Stops a parser before the lists and mappings of a text fill the memory. A parser cannot tell a struct from a map, or
 * bytes from a list, so a limit that was lowered is left to the check of the value.
 */
export class ItemGuard {
  private readonly name: string;
  private readonly most: Readonly<Record<CountLimit, number>>;
  private readonly heap: HeapWatch;
  private listItems = 0;

  constructor(name: string, limits: Limits, heap = new HeapWatch(name)) {
    const most = (limit: CountLimit): number => Math.max(limits[limit], DEFAULT_LIMITS[limit]);
    this.name = name;
    this.most = {
      'max-list-length': most('max-list-length'),
      'max-map-size': most('max-map-size'),
      'max-items': most('max-items'),
    };
    this.heap = heap;
  }

  get longestList(): number {
    return this.most['max-list-length'];
  }

  /** `length` is that of its list, with this item. */
  addItem(length: number): void {
    if (++this.listItems > this.most['max-items']) this.refuse('its lists pass', 'max-items', 'items in all');
    this.addTo('list', length);
  }

  addTo(kind: 'list' | 'map', length: number): void {
    if (kind === 'list' && length > this.longestList) this.refuse('a list passes', 'max-list-length', 'items');
    if (kind === 'map' && length > this.most['max-map-size']) this.refuse('a mapping passes', 'max-map-size', 'pairs');
    this.heap.addItem();
  }

  private refuse(subject: string, limit: CountLimit, unit: string): never {
    const message = `${this.name}: ${subject} the limit of ${this.most[limit]} ${unit}`;
    throw new RpccError('usage', message, { hint: limitHint(limit) });
  }
}
