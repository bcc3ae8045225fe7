import type { Type } from '../model/type.ts';
import { membersOf } from '../model/type.ts';
import { type Fields, formatPath, type PathStep, setField, type Value } from '../model/value.ts';
import { presentFields } from '../values/format-json.ts';

/** Which parts of a value to show. A part must pass all that are set. */
export interface FieldFilter {
  /** How many levels: 1 is the outermost fields alone. */
  readonly depth?: number | undefined;
  /** How many items of each array. */
  readonly items?: number | undefined;
  /** Tested on paths such as `items[2].name`. What is inside a match is shown too. */
  readonly path?: RegExp | undefined;
}

export function isFiltering({ depth, items, path }: FieldFilter): boolean {
  return depth !== undefined || items !== undefined || path !== undefined;
}

export function isSurplusItem({ items = Infinity }: FieldFilter, step: PathStep): boolean {
  return typeof step === 'number' && step >= items;
}

export function matchesPath({ path }: FieldFilter, steps: readonly PathStep[]): boolean {
  return path === undefined || path.test(formatPath(steps));
}

/** A value without the parts that the filter hides. What lies below its depth is left empty. */
export function filterValue(root: Type, whole: Value, filter: FieldFilter): Value {
  const path: PathStep[] = [];

  function member(step: PathStep, type: Type, value: Value, insideMatch: boolean): Value | undefined {
    if (isSurplusItem(filter, step)) return undefined;
    path.push(step);
    const kept = keep(type, value, insideMatch || matchesPath(filter, path));
    path.pop();
    return kept;
  }

  /** Undefined if neither it nor anything in it matches. */
  function keep(type: Type, value: Value, matches: boolean): Value | undefined {
    const isOpen = path.length < (filter.depth ?? Infinity);
    const unlessEmpty = (kept: Value, size: number): Value | undefined =>
      matches || size > 0 || path.length === 0 ? kept : undefined;
    if (value === null) return unlessEmpty(value, 0);
    if (type.kind === 'optional' && type.item.kind !== 'optional') return keep(type.item, value, matches);
    if (type.kind === 'array') {
      const items = (isOpen ? (value as Value[]) : []).map((item, index) => member(index, type.item, item, matches));
      const kept = items.filter((item) => item !== undefined);
      return unlessEmpty(kept, kept.length);
    }
    if (type.kind === 'map') {
      const kept = new Map<Value, Value>();
      for (const [index, [key, item]] of (isOpen ? [...(value as Map<Value, Value>)] : []).entries()) {
        if (isSurplusItem(filter, index)) break;
        path.push(index);
        const shown = member('value', type.value, item, matches || matchesPath(filter, path));
        path.pop();
        if (shown !== undefined) kept.set(key, shown);
      }
      return unlessEmpty(kept, kept.size);
    }
    if (type.kind !== 'struct' && type.kind !== 'union') return unlessEmpty(value, 0);
    const kept: Fields = {};
    for (const [field, item] of isOpen ? presentFields(membersOf(type), value) : []) {
      const shown = member(field.name, field.type, item, matches);
      if (shown !== undefined) setField(kept, field.name, shown);
    }
    return unlessEmpty(kept, Object.keys(kept).length);
  }

  return isFiltering(filter) ? (keep(root, whole, filter.path === undefined) as Value) : whole;
}
