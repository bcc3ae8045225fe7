import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import {
  type Data,
  type DataList,
  type DataMap,
  type DataScalar,
  describeData,
  get,
  isNothing,
  nameOf,
  stringOf,
  withoutNulls,
} from './data.ts';

const STRATEGY_KEY = 'merge_strategy';
const STRATEGIES = ['add', 'remove', 'replace', 'unspecified'] as const;

type Strategy = (typeof STRATEGIES)[number];

/** Merges one overlay document as `lrpcg -ov` does. A part that cannot be merged is reported and left out. */
export function applyOverlay(base: DataMap, overlay: DataMap, diagnostics: Diagnostics): DataMap {
  return withoutNulls(new Merger(diagnostics).maps(base, overlay, 'unspecified'));
}

function withoutStrategy(map: DataMap): DataMap {
  return { ...map, entries: new Map([...map.entries].filter(([name]) => name !== STRATEGY_KEY)) };
}

interface Slot {
  item: Data;
}

/** A list whose items are found by name or value without a search. */
class Items {
  private readonly slots = new Set<Slot>();
  private readonly byName = new Map<unknown, Slot[]>();
  private readonly byValue = new Map<unknown, Slot[]>();

  constructor(items: readonly Data[]) {
    for (const item of items) this.add(item);
  }

  add(item: Data): void {
    const slot = { item };
    const [index, key] = item.kind === 'scalar' ? [this.byValue, item.value] : [this.byName, nameOf(item)];
    const alike = index.get(key) ?? [];
    alike.push(slot);
    index.set(key, alike);
    this.slots.add(slot);
  }

  named(name: string): Slot | undefined {
    return this.byName.get(name)?.[0];
  }

  remove(name: string): void {
    this.slots.delete(this.byName.get(name)?.shift() as Slot);
  }

  removeScalars({ value }: DataScalar): void {
    for (const slot of this.byValue.get(value)?.splice(0) ?? []) this.slots.delete(slot);
  }

  all(): Data[] {
    return Array.from(this.slots, ({ item }) => item);
  }
}

class Merger {
  private readonly diagnostics: Diagnostics;

  constructor(diagnostics: Diagnostics) {
    this.diagnostics = diagnostics;
  }

  maps(base: DataMap, overlay: DataMap, inherited: Strategy): DataMap {
    if (inherited === 'replace') return overlay;
    const strategy = this.strategyOf(overlay, inherited);
    const entries = new Map(base.entries);
    for (const [name, { key, value }] of withoutStrategy(overlay).entries) {
      const present = get(base, name);
      const merged =
        value.kind === 'scalar' ? this.scalars(name, present, value, strategy) : this.nested(present, value, strategy);
      if (merged) entries.set(name, { key: base.entries.get(name)?.key ?? key, value: merged });
      else entries.delete(name);
    }
    return { ...base, entries };
  }

  private strategyOf(map: DataMap, inherited: Strategy): Strategy {
    const node = get(map, STRATEGY_KEY);
    if (!node) return inherited;
    const strategy = STRATEGIES.find((known) => known === stringOf(node));
    if (!strategy) this.diagnostics.error(node.location, `expected add, remove or replace, got ${describeData(node)}`);
    return strategy ?? inherited;
  }

  private nested(base: Data | undefined, overlay: DataList | DataMap, strategy: Strategy): Data {
    const into = base ?? (overlay.kind === 'map' ? { ...overlay, entries: new Map() } : { ...overlay, items: [] });
    if (into.kind === 'map' && overlay.kind === 'map') return this.maps(into, overlay, strategy);
    if (into.kind === 'list' && overlay.kind === 'list') return this.lists(into, overlay, strategy);
    this.diagnostics.error(overlay.location, `cannot merge ${describeData(overlay)} into ${describeData(into)}`);
    return into;
  }

  private scalars(key: string, base: Data | undefined, overlay: DataScalar, strategy: Strategy): Data | undefined {
    const refuse = (message: string, hint: string): Data | undefined => {
      this.diagnostics.error(overlay.location, message, hint);
      return base;
    };
    if (key === 'name') return base;
    if (strategy === 'unspecified') {
      if (isNothing(overlay)) return undefined;
      return refuse(`${quote(key)} has no merge strategy`, `Add "${STRATEGY_KEY}: ${base ? 'replace' : 'add'}".`);
    }
    if (strategy === 'add') {
      return base ? refuse(`cannot add ${quote(key)}: it is already set`, 'Use the strategy replace.') : overlay;
    }
    if (!base)
      return refuse(`cannot ${strategy} ${quote(key)}: it is not set`, 'Only the strategy add sets a new key.');
    return strategy === 'replace' ? overlay : undefined;
  }

  private lists(base: DataList, overlay: DataList, strategy: Strategy): DataList {
    if (strategy === 'replace') return overlay;
    const items = new Items(base.items);
    for (const item of overlay.items) {
      if (item.kind === 'map') this.namedItem(items, item, this.strategyOf(item, strategy));
      else if (item.kind === 'list') this.diagnostics.error(item.location, 'cannot merge a list inside a list');
      else if (strategy === 'add') items.add(item);
      else if (strategy === 'remove') items.removeScalars(item);
      else this.diagnostics.error(item.location, 'this item has no merge strategy', `Add "${STRATEGY_KEY}" above it.`);
    }
    return { ...base, items: items.all() };
  }

  private namedItem(items: Items, item: DataMap, strategy: Strategy): void {
    const name = nameOf(item);
    if (name === undefined) {
      this.diagnostics.error(item.location, 'this item needs a name to be matched by');
      return;
    }
    const old = items.named(name);
    if (old && strategy === 'remove') items.remove(name);
    else if (old) old.item = this.nested(old.item, withoutStrategy(item), strategy);
    else if (strategy === 'add') items.add(withoutStrategy(item));
    else {
      const verb = strategy === 'unspecified' ? 'change' : strategy;
      const names = items.all().flatMap((other) => nameOf(other) ?? []);
      const hint = `${suggest(name, names) ?? ''} A new item needs "${STRATEGY_KEY}: add".`.trimStart();
      this.diagnostics.error(get(item, 'name')?.location, `there is no ${quote(name)} to ${verb}`, hint);
    }
  }
}
