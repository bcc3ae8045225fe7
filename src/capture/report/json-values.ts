import type { Type } from '../../model/type.ts';
import type { Fields, Value } from '../../model/value.ts';
import { jsonFormatter, jsonString } from '../../values/format-json.ts';
import { Literal, type OutputBuffer } from './output-buffer.ts';

interface Member {
  readonly name: string;
  readonly key: Literal;
  readonly isInteger: boolean;
  format(value: Value): string;
}

/**
 * Writes what `formatJson` gives, between two fixed texts. It builds no strings for the outermost fields, which are
 * all that most frames have.
 */
export class ValueWriter {
  private readonly format: (value: Value) => string;
  private readonly members: readonly Member[];
  private readonly close: Literal;

  constructor(before: string, type: Type, after: string) {
    const format = jsonFormatter(type);
    this.format = (value: Value): string => before + format(value) + after;
    this.members = (type.kind === 'struct' ? type.fields : []).map((field, index) => ({
      name: field.name,
      key: new Literal(`${index === 0 ? `${before}{` : ','}${jsonString(field.name)}:`),
      isInteger: field.type.kind === 'int',
      format: jsonFormatter(field.type),
    }));
    this.close = new Literal(`}${after}`);
  }

  write(output: OutputBuffer, value: Value): void {
    const start = output.length;
    if (this.members.length > 0 && this.writeFields(output, value as Fields)) return;
    output.length = start;
    output.text(this.format(value));
  }

  /** False unless the value has all fields, in the schema's order. */
  private writeFields(output: OutputBuffer, fields: Fields): boolean {
    const { members } = this;
    let index = 0;
    // Only in such a loop is looking up a field by a name that varies fast.
    for (const name in fields) {
      const member = members[index++];
      const item = fields[name];
      if (member?.name !== name || item === undefined) return false;
      output.literal(member.key);
      if (member.isInteger && typeof item === 'number') output.integer(item);
      else output.text(member.format(item));
    }
    output.literal(this.close);
    return index === members.length;
  }
}
