import type { Decoded } from '../../model/codec.ts';
import type { Limits } from '../../model/limits.ts';
import { setField } from '../../model/value.ts';
import { ByteReader } from '../byte-reader.ts';
import {
  type ArrayLayout,
  isRecord,
  type Layout,
  type MapLayout,
  type PlacedLayout,
  type StructLayout,
  type TaggedLayout,
  type UnionLayout,
} from '../layout.ts';
import { sizeOf } from '../size.ts';
import { literal, Program } from './program.ts';
import { cursor } from './read-helpers.ts';
import { LeafReaders } from './read-leaves.ts';

/** Gives what the interpreter would, or else undefined, and leaves it to the interpreter to say what is wrong. */
export type FastDecoder = (bytes: Uint8Array, start: number, end: number) => Decoded | undefined;

const PARAMETERS = 'bytes, at, end, depth, reader';

/** Undefined where code cannot be generated. */
export function generateDecoder(layout: Layout, limits: Limits): FastDecoder | undefined {
  return new DecoderGenerator(limits).generate(layout);
}

/** As a plain key, `__proto__` would set the prototype. */
function property(name: string, value: string): string {
  return `${name === '__proto__' ? `[${literal(name)}]` : literal(name)}: ${value}`;
}

/** Leaves are read in place. Everything else has a function, which returns its value and leaves its end in `cursor`. */
class DecoderGenerator {
  private readonly program = new Program();
  private readonly leaves = new LeafReaders(this.program);
  private readonly cursor = this.program.use(cursor);
  private readonly limits: Limits;

  constructor(limits: Limits) {
    this.limits = limits;
  }

  generate(layout: Layout): FastDecoder | undefined {
    const { program, limits } = this;
    const read = isRecord(layout) ? this.call(layout, 'value', '0') : this.read(layout, 'value');
    const newReader = `new ${program.use(ByteReader)}(bytes, at, end, ${program.use(limits)})`;
    const main = (): string => `(bytes, at, limit) => {
      const end = Math.min(limit, bytes.length, at + ${literal(limits['max-message-size'])});
      const reader = ${this.leaves.needsReader ? newReader : 'undefined'};
      const depth = 0;
      let value;
      ${this.cursor}.items = 0;
      try { ${read} } catch { return; }
      return { value, end: at };
    }`;
    const body = (part: Layout): string =>
      `if (depth > ${literal(limits['max-depth'])}) return; let value;\n${this.parts(part)}\n${this.cursor}.at = at; return value;`;
    return program.link<FastDecoder>(main, PARAMETERS, body);
  }

  private read(layout: Layout, target: string): string {
    const leaf = this.leaves.read(layout, target);
    if (leaf !== undefined) return leaf;
    if (layout.kind === 'optional' && layout.item.kind !== 'optional') {
      return `${this.leaves.bool(layout.strict, target)} if (${target}) { ${this.read(layout.item, target)} } else ${target} = null;`;
    }
    const call = this.call(layout, target, 'depth + 1');
    return sizeOf(layout).min > 0 ? call : `{ const start = at; ${call} if (at === start) { ${this.addItems('1')} } }`;
  }

  private call(layout: Layout, target: string, depth: string): string {
    return `${target} = ${this.program.functionFor(layout)}(bytes, at, end, ${depth}, reader);
      if (${target} === undefined) return; at = ${this.cursor}.at;`;
  }

  private addItems(amount: string): string {
    return `if ((${this.cursor}.items += ${amount}) > ${literal(this.limits['max-items'])}) return;`;
  }

  /** The statements that read a layout with parts into `value`. */
  private parts(layout: Layout): string {
    switch (layout.kind) {
      case 'optional':
        return `${this.leaves.bool(layout.strict, 'value')} if (value) { let item; ${this.read(layout.item, 'item')} value = [item]; } else value = null;`;
      case 'array':
        return this.array(layout);
      case 'tuple': {
        const names = layout.items.map(() => this.program.variable());
        const reads = layout.items.map(
          (item, index) => `let ${names[index]}; ${this.read(item, names[index] as string)}`,
        );
        return `${reads.join('\n')} value = [${names}];`;
      }
      case 'map':
        return this.map(layout);
      case 'struct':
        return this.struct(layout);
      case 'placed':
        return this.placed(layout);
      case 'tagged':
        return this.tagged(layout);
      default:
        return this.union(layout as UnionLayout);
    }
  }

  private admit({ length }: ArrayLayout | MapLayout, itemSize: number, limit: keyof Limits): string {
    return `let count; ${this.leaves.count(length, 'count')}
      if (count > ${literal(this.limits[limit])} || count * ${literal(itemSize)} > end - at) return; ${this.addItems('count')}`;
  }

  private array(layout: ArrayLayout): string {
    return `${this.admit(layout, sizeOf(layout.item).min, 'max-list-length')}
      value = new Array(count);
      for (let index = 0; index < count; index++) { let item; ${this.read(layout.item, 'item')} value[index] = item; }`;
  }

  private map(layout: MapLayout): string {
    const { key, value, repeatedKey } = layout;
    return `${this.admit(layout, sizeOf(key).min + sizeOf(value).min, 'max-map-size')}
      value = new Map();
      for (let index = 0; index < count; index++) {
        let key, item; ${this.read(key, 'key')} ${this.read(value, 'item')}
        ${repeatedKey === 'first' ? 'if (!value.has(key))' : ''} value.set(key, item);
      }
      ${repeatedKey === 'refuse' ? 'if (value.size < count) return;' : ''}`;
  }

  private struct(layout: StructLayout): string {
    const fields = layout.fields.map((field) => ({ ...field, target: this.program.variable() }));
    const reads = fields.map(({ layout: part, target, padding }) => {
      const skip = padding ? `at += ${literal(padding)}; if (at > end) return;` : '';
      return `let ${target}; ${this.read(part, target)} ${skip}`;
    });
    return `${reads.join('\n')} value = { ${fields.map(({ name, target }) => property(name, target))} };`;
  }

  private placed(layout: PlacedLayout): string {
    const fields = layout.fields.map((field) => ({ ...field, target: this.program.variable() }));
    const reads = fields.map(
      ({ layout: part, target, offset }) =>
        `let ${target}; at = first + ${literal(Math.floor(offset / 8))}; ${this.read(part, target)}`,
    );
    return `const first = at; if (end - at < ${literal(layout.size)}) return; ${reads.join('\n')}
      at = Math.max(at, first + ${literal(layout.size)});
      value = { ${fields.map(({ name, target }) => property(name, target))} };`;
  }

  private tagged(layout: TaggedLayout): string {
    const fields = layout.fields.map((field) => ({ ...field, target: this.program.variable() }));
    const cases = fields.map(
      ({ id, layout: part, target }) => `case ${literal(id)}: ${this.read(part, target)} continue;`,
    );
    const stores = fields.map(({ name, target }) => {
      const key = literal(name);
      const store =
        name === '__proto__' ? `${this.program.use(setField)}(value, ${key}, ${target})` : `value[${key}] = ${target}`;
      return `if (${target} !== undefined) ${store};`;
    });
    return `let ${['length', 'tag', ...fields.map(({ target }) => target)]};
      ${this.leaves.count(layout.length, 'length')} if (length > end - at) return; end = at + length;
      for (;;) {
        ${this.leaves.int(layout.tag, 'tag')}
        switch (tag) { case 0: break; ${cases.join('\n')} default: at = end; }
        break;
      }
      if (at < end) return;
      value = {}; ${stores.join('\n')}`;
  }

  private union({ length, tag, branches }: UnionLayout): string {
    const cases = branches.map(
      ({ id, name, layout }) =>
        `case ${literal(id)}: ${this.read(layout, 'item')} value = { ${property(name, 'item')} }; break;`,
    );
    const choice = `switch (tag) { ${cases.join('\n')} default: return; }`;
    if (!length) return `let tag, item; ${this.leaves.int(tag, 'tag')} ${choice}`;
    return `let length, tag, item; ${this.leaves.count(length, 'length')} ${this.leaves.int(tag, 'tag')}
      if (length > end - at) return; end = at + length; ${choice} if (at < end) return;`;
  }
}
