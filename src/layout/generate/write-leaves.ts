import { fold, type IntForm, U8, VARINT, ZIGZAG } from '../int-forms.ts';
import type { Count, Layout, StringLayout } from '../layout.ts';
import { literal, type Program } from './program.ts';
import {
  flagsWriter,
  giveUp,
  NO_ROOM,
  setWords,
  WIDEST_UNIT,
  writeBytes,
  writeText,
  writeThrough,
  writeVarint,
  writeZeros,
} from './write-helpers.ts';

/** The size of a text this short is a varint of one byte, whatever its characters. */
const ONE_BYTE_TEXT = Math.floor(0x7f / WIDEST_UNIT);

/** Moves `at` past `size` bytes that `store` writes. */
export function fixed(size: number, store = ''): string {
  return `if (bytes.length - at < ${literal(size)}) return ${NO_ROOM}; ${store} at += ${literal(size)};`;
}

/** Moves `at` to where a call says that it stopped. */
export function advance(call: string): string {
  return `at = ${call}; if (at < 0) return ${NO_ROOM};`;
}

/**
 * Writes the statements that put the leaf in the variable `source` at `bytes[at]`, and move `at` past it.
 * They return NO_ROOM from their function when `bytes` is full, and throw at a value that is wrong.
 */
export class LeafWriters {
  /** The statement that gives up. */
  readonly giveUp: string;
  private readonly program: Program;

  constructor(program: Program) {
    this.program = program;
    this.giveUp = `${program.use(giveUp)}();`;
  }

  /** Undefined for a layout that has parts. */
  write(layout: Layout, source: string): string | undefined {
    const { program } = this;
    switch (layout.kind) {
      case 'int':
        return this.int(layout.form, source);
      case 'enum': {
        const numbers = new Map(layout.type.members.map(({ name, value }) => [name, value]));
        return `{ const number = ${program.lookUp(numbers, source, source)}; ${this.int(layout.form, 'number')} }`;
      }
      case 'flags':
        return `{ const number = ${program.use(flagsWriter(layout.type))}(${source}); ${this.int(layout.form, 'number')} }`;
      case 'float':
        return fixed(layout.size, `view.${layout.size === 4 ? 'setFloat32' : 'setFloat64'}(at, ${source}, true);`);
      case 'bool':
        return fixed(1, `bytes[at] = ${source} ? 1 : 0;`);
      case 'void':
        return '';
      case 'string':
        return this.string(layout, source);
      case 'bytes':
        return (
          this.count(layout.length, `${source}.length`) + advance(`${program.use(writeBytes)}(bytes, at, ${source})`)
        );
      case 'custom':
        return this.throughWriter(layout, source);
      default:
        return undefined;
    }
  }

  int(form: IntForm, source: string): string {
    if (form === VARINT) return advance(`${this.program.use(writeVarint)}(bytes, at, ${source})`);
    if (form === ZIGZAG) return this.int(VARINT, `${this.program.use(fold)}(${source})`);
    const store = this.store(form, 'at', source);
    return store === undefined ? this.throughWriter(form, source) : fixed(form.size.min, store);
  }

  count(form: Count, amount: string): string {
    if (typeof form === 'number') return '';
    const check = form.max === undefined ? '' : `if (${amount} > ${literal(form.max)}) ${this.giveUp}`;
    return check + this.int(form, amount);
  }

  zeros(end: string): string {
    return advance(`${this.program.use(writeZeros)}(bytes, at, ${end})`);
  }

  /** `between`, then `body`, with the size of `body` in front of both. Undefined if that size has no fixed width. */
  sized(form: IntForm, body: string, between = ''): string | undefined {
    const store = this.store(form, 'sizeAt', '(at - start)');
    return store && `{ const sizeAt = at; ${fixed(form.size.min)} ${between} const start = at; ${body} ${store} }`;
  }

  /** Undefined for a form that a DataView does not have. */
  private store({ fixed: plain }: IntForm, index: string, source: string): string | undefined {
    if (plain?.size === 8) return `${this.program.use(setWords)}(view, ${index}, ${source});`;
    if (!plain || ![1, 2, 4].includes(plain.size)) return undefined;
    const bits = plain.size * 8;
    const wrapped = `${source} << ${32 - bits} ${plain.signed ? '>>' : '>>>'} ${32 - bits}`;
    return `if (${wrapped} !== ${source}) ${this.giveUp} view.setInt${bits}(${index}, ${source}, true);`;
  }

  private string({ length, type }: StringLayout, source: string): string {
    const text = advance(`${this.program.use(writeText)}(bytes, at, ${source})`);
    if (typeof length === 'string') {
      const end = length === 'padded' ? `start + ${literal((type.maxBytes as number) + 1)}` : 'at + 1';
      return `{ const start = at; if (${source}.includes('\\0')) ${this.giveUp} ${text}
        if (at > ${end}) ${this.giveUp} ${this.zeros(end)} }`;
    }
    const measured = `{ const size = Buffer.byteLength(${source}); ${this.count(length, 'size')} ${text} }`;
    if (length !== VARINT) return this.sized(length, text) ?? measured;
    return `if (${source}.length <= ${ONE_BYTE_TEXT}) ${this.sized(U8, text)} else ${measured}`;
  }

  /** For what brings its own code. */
  throughWriter(owner: object, source: string): string {
    return advance(`${this.program.use(writeThrough)}(${this.program.use(owner)}, bytes, at, ${source})`);
  }
}
