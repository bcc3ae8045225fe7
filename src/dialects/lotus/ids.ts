import type { Diagnostics } from '../../syntax/diagnostics.ts';
import type { Mapping, Named } from './mapping.ts';

/** Numbers services, members or labels: an item without an id gets the one before it plus 1. */
export class IdCounter {
  private readonly owners = new Map<number, string>();
  private readonly highest: number;
  private readonly diagnostics: Diagnostics;
  private last = -1;

  constructor(highest: number, diagnostics: Diagnostics) {
    this.highest = highest;
    this.diagnostics = diagnostics;
  }

  next(item: Named | undefined, mapping?: Mapping): number {
    const stated = mapping?.integer('id', 0, this.highest);
    const written = mapping?.get('id');
    const id = stated ?? this.last + 1;
    this.last = id;
    // What is wrong with such an item has been reported, and its true id is not known.
    if (!item || (written && stated === undefined)) return id;
    const location = written?.location ?? item.location;
    const hint = written ? undefined : 'Without an id of its own, an item gets the id before it plus 1.';
    const owner = this.owners.get(id);
    if (owner !== undefined) this.diagnostics.error(location, `${item.name} has the id ${id}, as ${owner} does`, hint);
    else if (id === this.highest + 1) {
      this.diagnostics.error(location, `${item.name} gets the id ${id}, but the highest is ${this.highest}`, hint);
    } else this.owners.set(id, item.name);
    return id;
  }
}
