import type { SizeRange } from '../model/codec.ts';
import type { Count, Layout } from './layout.ts';

const ANY_SIZE: SizeRange = { min: 0, max: Infinity };
const known = new WeakMap<Layout, SizeRange>();

/** Messages may refer to each other in a chain of any length, which the stack could not follow. */
const DEEPEST = 400;
let depth = 0;

/** The fewest and the most bytes that a value takes. For a recursive or very deep layout, the range may be too wide. */
export function sizeOf(layout: Layout): SizeRange {
  let size = known.get(layout);
  if (!size && depth < DEEPEST) {
    known.set(layout, ANY_SIZE);
    depth++;
    try {
      size = measure(layout);
    } finally {
      depth--;
    }
    known.set(layout, size);
  }
  return size ?? ANY_SIZE;
}

function exactly(size: number): SizeRange {
  return { min: size, max: size };
}

function sum(a: SizeRange, b: SizeRange): SizeRange {
  return { min: a.min + b.min, max: a.max + b.max };
}

function either(a: SizeRange, b: SizeRange): SizeRange {
  return { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
}

function optionally({ max }: SizeRange): SizeRange {
  return { min: 0, max };
}

function repeated(item: SizeRange, length: Count): SizeRange {
  if (length === 0) return exactly(0);
  if (typeof length === 'number') return { min: item.min * length, max: item.max * length };
  const isBounded = length.fixed?.size === 1 || item.max === 0;
  return sum(length.size, { min: 0, max: isBounded ? item.max * (length.max ?? 0) : Infinity });
}

function measure(layout: Layout): SizeRange {
  switch (layout.kind) {
    case 'int':
    case 'enum':
    case 'flags':
      return layout.form.size;
    case 'float':
      return exactly(layout.size);
    case 'bool':
      return exactly(1);
    case 'void':
      return exactly(0);
    case 'string': {
      const longest = (layout.type.maxBytes ?? Infinity) + 1;
      if (layout.length === 'padded') return exactly(longest);
      return layout.length === 'terminated' ? { min: 1, max: longest } : repeated(exactly(1), layout.length);
    }
    case 'bytes':
      return repeated(exactly(1), layout.length);
    case 'optional':
      return sum(exactly(1), optionally(sizeOf(layout.item)));
    case 'array':
      return repeated(sizeOf(layout.item), layout.length);
    case 'tuple':
      return layout.items.map(sizeOf).reduce(sum, exactly(0));
    case 'map':
      return repeated(sum(sizeOf(layout.key), sizeOf(layout.value)), layout.length);
    case 'struct':
      return layout.fields
        .map((field) => sum(sizeOf(field.layout), exactly(field.padding ?? 0)))
        .reduce(sum, exactly(0));
    case 'placed': {
      const last = layout.fields.at(-1);
      const max = last ? Math.floor(last.offset / 8) + sizeOf(last.layout).max : 0;
      return { min: layout.size, max: Math.max(layout.size, max) };
    }
    case 'tagged': {
      const fields = layout.fields.map((field) => optionally(sum(layout.tag.size, sizeOf(field.layout))));
      return fields.reduce(sum, sum(layout.length.size, layout.tag.size));
    }
    case 'union': {
      const sizes = layout.branches.map((branch) => sizeOf(branch.layout));
      const body = sizes.reduce(either, sizes[0] ?? exactly(0));
      return sum(sum(layout.length?.size ?? exactly(0), layout.tag.size), body);
    }
    case 'custom':
      return layout.size;
  }
}
