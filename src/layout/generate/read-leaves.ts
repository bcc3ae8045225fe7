import { type IntForm, unfold, VARINT, ZIGZAG } from '../int-forms.ts';
import type { Count, Layout, StringLayout } from '../layout.ts';
import { literal, type Program } from './program.ts';
import { copyBytes, cursor, findNul, flagsReader, joinWords, readText, readVarint } from './read-helpers.ts';

/** Turns the bits of a float into its value. */
const scratch = new DataView(new ArrayBuffer(8));

/** The signed 32 bits at `at + offset`. A DataView would cost more to make than a short message does to read. */
function word(offset: number): string {
  return `(${[0, 1, 2, 3].map((index) => `bytes[at + ${offset + index}] << ${8 * index}`).join(' | ')})`;
}

function fixed(size: number, expression: string, target: string): string {
  return `if (end - at < ${literal(size)}) return; ${target} = ${expression}; at += ${literal(size)};`;
}

/**
 * Writes the statements that read one leaf from `bytes[at, end)` into the variable `target`, and move `at` past it.
 * They return undefined from their function at any fault.
 */
export class LeafReaders {
  /** Some statement uses the ByteReader `reader`. */
  needsReader = false;
  private readonly program: Program;
  private readonly cursor: string;

  constructor(program: Program) {
    this.program = program;
    this.cursor = program.use(cursor);
  }

  /** Undefined for a layout that has parts. */
  read(layout: Layout, target: string): string | undefined {
    const { program } = this;
    switch (layout.kind) {
      case 'int': {
        const { min, max } = layout.type;
        const { fixed: plain, max: largest = Infinity } = layout.form;
        const isImplied = plain && plain.size < 8 && max >= largest && min <= (plain.signed ? -largest - 1 : 0);
        const range = `if (${target} < ${literal(min)} || ${target} > ${literal(max)}) return;`;
        return this.int(layout.form, target) + (isImplied ? '' : range);
      }
      case 'enum': {
        const names = new Map(layout.type.members.toReversed().map(({ value, name }) => [value, name]));
        const name = program.lookUp(names, target, layout.type.open ? target : 'undefined');
        return `${this.int(layout.form, target)} ${target} = ${name}; if (${target} === undefined) return;`;
      }
      case 'flags':
        return `${this.int(layout.form, target)} ${target} = ${program.use(flagsReader(layout.type))}(${target});`;
      case 'float': {
        const view = program.use(scratch);
        const low = `${view}.setInt32(0, ${word(0)}, true)`;
        if (layout.size === 4) return fixed(4, `(${low}, ${view}.getFloat32(0, true))`, target);
        return fixed(8, `(${low}, ${view}.setInt32(4, ${word(4)}, true), ${view}.getFloat64(0, true))`, target);
      }
      case 'bool':
        return this.bool(layout.strict, target);
      case 'void':
        return `${target} = null;`;
      case 'string':
        return this.string(layout, target);
      case 'bytes':
        return `{ let size; ${this.count(layout.length, 'size')} if (size > end - at) return;
          ${target} = ${program.use(copyBytes)}(bytes, at, size); at += size; }`;
      case 'custom':
        return this.throughReader(layout, target);
      default:
        return undefined;
    }
  }

  bool(strict: boolean, target: string): string {
    return `if (at >= end${strict ? ' || bytes[at] > 1' : ''}) return; ${target} = bytes[at++] !== 0;`;
  }

  count(length: Count, target: string): string {
    if (typeof length === 'number') return `${target} = ${literal(length)};`;
    return `${this.int(length, target)} if (typeof ${target} !== 'number' || ${target} < 0) return;`;
  }

  int(form: IntForm, target: string): string {
    const { program } = this;
    if (form === VARINT) {
      return `if (at < end && bytes[at] < 0x80) ${target} = bytes[at++];
        else { ${target} = ${program.use(readVarint)}(bytes, at, end); if (${target} === undefined) return; at = ${this.cursor}.at; }`;
    }
    if (form === ZIGZAG) return `${this.int(VARINT, target)} ${target} = ${program.use(unfold)}(${target});`;
    const { size, signed } = form.fixed ?? {};
    const unsign = signed ? '' : ' >>> 0';
    switch (size) {
      case 1:
        return fixed(1, signed ? 'bytes[at] << 24 >> 24' : 'bytes[at]', target);
      case 2:
        return fixed(2, `bytes[at] | bytes[at + 1] ${signed ? '<< 24 >> 16' : '<< 8'}`, target);
      case 4:
        return fixed(4, word(0) + unsign, target);
      case 8:
        return fixed(8, `${program.use(joinWords)}(${word(4)}${unsign}, ${word(0)} >>> 0)`, target);
      default:
        return this.throughReader(form, target);
    }
  }

  private string({ length, type, anyBytes }: StringLayout, target: string): string {
    const { program } = this;
    const text = (last: string): string =>
      `${target} = ${program.use(readText)}(bytes, at, ${last}, ${anyBytes === true}); if (${target} === undefined) return;`;
    if (typeof length !== 'string') {
      return `{ let size; ${this.count(length, 'size')} if (size > end - at) return; ${text('at + size')} at += size; }`;
    }
    const room = literal((type.maxBytes ?? Infinity) + 1);
    const next = length === 'padded' ? `at + ${room}` : 'nul + 1';
    return `{ const nul = ${program.use(findNul)}(bytes, at, Math.min(end, at + ${room}));
      if (nul < 0 || ${next} > end) return; ${text('nul')} at = ${next}; }`;
  }

  /** For what brings its own code. */
  private throughReader(owner: object, target: string): string {
    this.needsReader = true;
    return `reader.offset = at; reader.end = end; reader.items = ${this.cursor}.items;
      ${target} = ${this.program.use(owner)}.read(reader); at = reader.offset; ${this.cursor}.items = reader.items;`;
  }
}
