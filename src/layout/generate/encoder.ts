import type { Limits } from '../../model/limits.ts';
import { getField, type Value } from '../../model/value.ts';
import type { ByteWriter } from '../byte-writer.ts';
import { writeLayout } from '../encoder.ts';
import type { Layout, TaggedLayout, UnionLayout } from '../layout.ts';
import { literal, Program } from './program.ts';
import { type Write, writeInSlab } from './slab.ts';
import { advance, fixed, LeafWriters } from './write-leaves.ts';

/** Gives what the interpreter would, or else undefined, and leaves the value to the interpreter. */
export type FastEncoder = (value: Value) => Uint8Array | undefined;

const PARAMETERS = 'bytes, view, at, value';

/** Undefined where code cannot be generated. */
export function generateEncoder(layout: Layout, limits: Limits): FastEncoder | undefined {
  const write = new EncoderGenerator().generate(layout);
  return write && writeInSlab(write, limits['max-message-size']);
}

/** Leaves are written in place. Everything else has a function, which returns where it stopped. */
class EncoderGenerator {
  private readonly program = new Program();
  private readonly leaves = new LeafWriters(this.program);

  generate(layout: Layout): Write | undefined {
    const main = `(${PARAMETERS}) => { ${this.write(layout, 'value')} return at; }`;
    return this.program.link<Write>(
      () => main,
      PARAMETERS,
      (part) => `${this.parts(part)}\nreturn at;`,
    );
  }

  private write(layout: Layout, source: string): string {
    return (
      this.leaves.write(layout, source) ?? advance(`${this.program.functionFor(layout)}(bytes, view, at, ${source})`)
    );
  }

  private member(layout: Layout, expression: string): string {
    return `{ const item = ${expression}; ${this.write(layout, 'item')} }`;
  }

  /** A name that every object inherits needs the slower look-up. */
  private field(name: string): string {
    return name in Object.prototype
      ? `${this.program.use(getField)}(value, ${literal(name)})`
      : `value[${literal(name)}]`;
  }

  /** The statements that write `value`, whose layout has parts. */
  private parts(layout: Layout): string {
    const { leaves } = this;
    switch (layout.kind) {
      case 'optional':
        return `${fixed(1, 'bytes[at] = value == null ? 0 : 1;')}
          if (value != null) ${this.member(layout.item, layout.item.kind === 'optional' ? 'value[0]' : 'value')}`;
      case 'array':
        return `const count = value.length; ${leaves.count(layout.length, 'count')}
          for (let index = 0; index < count; index++) ${this.member(layout.item, 'value[index]')}`;
      case 'tuple':
        return layout.items.map((item, index) => this.member(item, `value[${index}]`)).join('\n');
      case 'map':
        return `const count = value.size; ${leaves.count(layout.length, 'count')}
          for (const pair of value) { ${this.member(layout.key, 'pair[0]')} ${this.member(layout.value, 'pair[1]')} }`;
      case 'struct':
        return layout.fields
          .map(
            ({ name, layout: part, padding }) =>
              this.member(part, this.field(name)) + (padding ? leaves.zeros(`at + ${literal(padding)}`) : ''),
          )
          .join('\n');
      case 'placed':
        return leaves.throughWriter(
          { write: (writer: ByteWriter, value: Value) => writeLayout(writer, layout, value) },
          'value',
        );
      case 'tagged':
        return this.tagged(layout);
      default:
        return this.union(layout as UnionLayout);
    }
  }

  private tagged({ length, tag, fields }: TaggedLayout): string {
    const { leaves } = this;
    const writes = fields
      .filter(({ readOnly }) => !readOnly)
      .map(
        ({ name, id, layout }) => `{ const item = ${this.field(name)};
        if (item != null) { ${leaves.int(tag, literal(id))} ${this.write(layout, 'item')} } }`,
      );
    return leaves.sized(length, writes.join('\n') + leaves.int(tag, '0')) ?? leaves.giveUp;
  }

  private union({ length, tag, branches }: UnionLayout): string {
    const { leaves } = this;
    const cases = branches.map(({ name, id, layout }) => {
      const [head, body] = [leaves.int(tag, literal(id)), this.member(layout, this.field(name))];
      return `case ${literal(name)}: ${length ? (leaves.sized(length, body, head) ?? leaves.giveUp) : head + body} return at;`;
    });
    return `for (const name in value) switch (name) { ${cases.join('\n')} } ${leaves.giveUp}`;
  }
}
