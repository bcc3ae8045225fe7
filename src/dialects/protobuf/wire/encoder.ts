import type { ByteWriter } from '../../../layout/byte-writer.ts';
import { VARINT } from '../../../layout/int-forms.ts';
import { within } from '../../../model/errors.ts';
import { type Fields, getField, type Value } from '../../../model/value.ts';
import { type Item, type MessageItem, type WireField, WireType } from './descriptor.ts';
import { isZero } from './scalars.ts';

/** Writes the fields in the order of their numbers, as protoc does. */
export function writeMessage(writer: ByteWriter, message: MessageItem, fields: Fields): void {
  for (const wire of message.byNumber.values()) {
    const value = getField(fields, wire.field.name);
    try {
      if (value !== undefined) writeField(writer, wire, value);
    } catch (error) {
      throw within(error, wire.field.name);
    }
  }
}

function writeField(writer: ByteWriter, wire: WireField, value: Value): void {
  const { number, item, key } = wire;
  if (key) {
    for (const pair of value as Map<Value, Value>) {
      writeSized(writer, number, () => {
        writeItem(writer, 1, key, pair[0]);
        writeItem(writer, 2, item, pair[1]);
      });
    }
  } else if (wire.isPacked && item.kind === 'scalar') {
    if ((value as Value[]).length === 0) return;
    writeSized(writer, number, () => {
      for (const each of value as Value[]) item.write(writer, each);
    });
  } else if (wire.isRepeated) {
    for (const [index, each] of (value as Value[]).entries()) {
      try {
        writeItem(writer, number, item, each, wire.isGroup);
      } catch (error) {
        throw within(error, index);
      }
    }
  } else if (!(wire.isImplicit && item.kind === 'scalar' && isZero(item, value))) {
    writeItem(writer, number, item, value, wire.isGroup);
  }
}

function writeItem(writer: ByteWriter, number: number, item: Item, value: Value, isGroup = false): void {
  if (item.kind === 'message' && isGroup) {
    writeTag(writer, number, WireType.startGroup);
    writeMessage(writer, item, value as Fields);
    writeTag(writer, number, WireType.endGroup);
  } else if (item.kind === 'message') {
    writeSized(writer, number, () => writeMessage(writer, item, value as Fields));
  } else if (item.wireType === WireType.length) {
    writeSized(writer, number, () => item.write(writer, value));
  } else {
    writeTag(writer, number, item.wireType);
    item.write(writer, value);
  }
}

function writeTag(writer: ByteWriter, number: number, wireType: number): void {
  VARINT.write(writer, number * 8 + wireType);
}

/** The length is known only afterwards, so it is written behind the content and then moved in front of it. */
function writeSized(writer: ByteWriter, number: number, writeContent: () => void): void {
  writeTag(writer, number, WireType.length);
  const start = writer.length;
  writeContent();
  const end = writer.length;
  VARINT.write(writer, end - start);
  const prefix = new Uint8Array(writer.bytes.subarray(end, writer.length));
  writer.bytes.copyWithin(start + prefix.length, start, end);
  writer.bytes.set(prefix, start);
}
