import type { StructType, Type } from '../../model/type.ts';
import type { Fields, Value } from '../../model/value.ts';
import { jsonFormatter, jsonString } from '../../values/format-json.ts';
import { Literal, type OutputBuffer } from './output-buffer.ts';

export type ValueWriter = (output: OutputBuffer, value: Value) => void;

const CLOSE = '}'.charCodeAt(0);

function structWriter({ fields }: StructType, general: ValueWriter): ValueWriter {
  const members = fields.map(({ name, type }, index) => ({
    name,
    key: new Literal(`${index === 0 ? '{' : ','}${jsonString(name)}:`),
    isInteger: type.kind === 'int',
    format: jsonFormatter(type),
  }));
  return (output, value) => {
    if (value === null) return general(output, value);
    const start = output.length;
    for (const { name, key, isInteger, format } of members) {
      const item = (value as Fields)[name];
      if (item === undefined) {
        output.length = start;
        return general(output, value);
      }
      output.literal(key);
      if (isInteger && typeof item === 'number') output.integer(item);
      else output.text(format(item));
    }
    output.character(CLOSE);
  };
}

/** Writes what `formatJson` gives, without building strings for the outermost fields, which are all that most frames have. */
export function valueWriter(type: Type): ValueWriter {
  const format = jsonFormatter(type);
  const general: ValueWriter = (output, value) => output.text(format(value));
  const isPlain =
    type.kind === 'struct' &&
    type.fields.length > 0 &&
    type.fields.every(({ name, omissible }) => !omissible && !(name in Object.prototype));
  return isPlain ? structWriter(type, general) : general;
}
