import { ValueError, within } from '../model/errors.ts';
import { bitsFromFlags } from '../model/type.ts';
import { type Fields, getField, type Int, type PathStep, type Value } from '../model/value.ts';
import { encodeLossless, isWellFormed } from '../text/utf8.ts';
import { ByteWriter } from './byte-writer.ts';
import type { Count, Layout, StringLayout, TaggedLayout, TaggedMember, UnionLayout } from './layout.ts';
import { writePlaced } from './write-placed.ts';

/** Writes a checked value. */
export function writeLayout(writer: ByteWriter, layout: Layout, value: Value): void {
  switch (layout.kind) {
    case 'int':
      layout.form.write(writer, value as Int);
      break;
    case 'enum':
      layout.form.write(writer, layout.type.members.find(({ name }) => name === value)?.value ?? (value as Int));
      break;
    case 'flags':
      layout.form.write(writer, bitsFromFlags(layout.type, value as Value[]));
      break;
    case 'float': {
      const at = writer.reserve(layout.size);
      if (layout.size === 4) writer.bytes.writeFloatLE(value as number, at);
      else writer.bytes.writeDoubleLE(value as number, at);
      break;
    }
    case 'bool':
      writer.byte(value ? 1 : 0);
      break;
    case 'void':
      break;
    case 'string':
      writeString(writer, layout, value as string);
      break;
    case 'bytes':
      writeCount(writer, layout.length, (value as Uint8Array).length);
      writer.raw(value as Uint8Array);
      break;
    case 'optional':
      writer.byte(value === null ? 0 : 1);
      if (value === null) break;
      writeLayout(writer, layout.item, layout.item.kind === 'optional' ? ((value as Value[])[0] as Value) : value);
      break;
    case 'array':
      writeCount(writer, layout.length, (value as Value[]).length);
      for (const [index, item] of (value as Value[]).entries()) writeMember(writer, layout.item, item, index);
      break;
    case 'tuple':
      for (const [index, item] of layout.items.entries()) writeMember(writer, item, (value as Value[])[index], index);
      break;
    case 'map':
      writeCount(writer, layout.length, (value as Map<Value, Value>).size);
      for (const [index, [key, item]] of [...(value as Map<Value, Value>)].entries()) {
        writeMember(writer, layout.key, key, index);
        writeMember(writer, layout.value, item, index);
      }
      break;
    case 'struct':
      for (const field of layout.fields) {
        writeMember(writer, field.layout, getField(value as Fields, field.name), field.name);
        if (field.padding) writer.zeros(field.padding);
      }
      break;
    case 'placed':
      writePlaced(writer, layout, value as Fields, writeMember);
      break;
    case 'tagged':
      writeTagged(writer, layout, value as Fields);
      break;
    case 'union':
      writeUnion(writer, layout, value as Fields);
      break;
    case 'custom':
      layout.write(writer, value);
  }
}

function writeMember(writer: ByteWriter, layout: Layout, value: Value | undefined, step: PathStep): void {
  try {
    writeLayout(writer, layout, value ?? null);
  } catch (error) {
    throw within(error, step);
  }
}

function writeCount(writer: ByteWriter, form: Count, length: number): void {
  if (typeof form === 'number') return;
  if (length > (form.max ?? Infinity)) throw new ValueError(`expected a length of at most ${form.max}, got ${length}`);
  form.write(writer, length);
}

function writeString(writer: ByteWriter, { length, type, anyBytes }: StringLayout, text: string): void {
  if (!anyBytes && !isWellFormed(text)) throw new ValueError('expected Unicode text, got a lone surrogate');
  const bytes = encodeLossless(text);
  if (typeof length !== 'string') writeCount(writer, length, bytes.length);
  else if (bytes.includes(0)) throw new ValueError('this text holds a NUL, at which the device would cut it');
  writer.raw(bytes);
  if (length === 'terminated') writer.byte(0);
  if (length === 'padded') writer.zeros((type.maxBytes as number) + 1 - bytes.length);
}

function writeTagged(writer: ByteWriter, layout: TaggedLayout, fields: Fields): void {
  const body = new ByteWriter();
  for (const field of layout.fields) {
    const value = getField(fields, field.name) ?? null;
    if (value !== null && field.readOnly) field.onDrop?.();
    if (value === null || field.readOnly) continue;
    layout.tag.write(body, field.id);
    writeMember(body, field.layout, value, field.name);
  }
  layout.tag.write(body, 0);
  writeCount(writer, layout.length, body.length);
  writer.raw(body.bytes.subarray(0, body.length));
}

function writeUnion(writer: ByteWriter, layout: UnionLayout, fields: Fields): void {
  const branch = layout.branches.find(({ name }) => Object.hasOwn(fields, name)) as TaggedMember;
  const body = new ByteWriter();
  writeMember(body, branch.layout, fields[branch.name], branch.name);
  if (layout.length) writeCount(writer, layout.length, body.length);
  layout.tag.write(writer, branch.id);
  writer.raw(body.bytes.subarray(0, body.length));
}
