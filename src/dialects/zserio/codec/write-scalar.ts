import { ValueError } from '../../../model/errors.ts';
import type { Int, Value } from '../../../model/value.ts';
import { quote } from '../../../text/escape.ts';
import { isWellFormed } from '../../../text/utf8.ts';
import { count } from '../../../text/wording.ts';
import { toOperand } from '../operand.ts';
import type { Extern } from '../shape.ts';
import type { Draft } from './draft.ts';
import { writeFloat } from './floats.ts';
import { VARSIZE } from './int-forms.ts';
import type { PackingContext } from './packing.ts';
import type { Scalar } from './read-scalar.ts';

/** Returns the value with anything that was left out filled in. */
export function writeScalar(draft: Draft, shape: Scalar, value: Value, packing: PackingContext | undefined): Value {
  switch (shape.kind) {
    case 'int': {
      const { min, max, name } = shape.type;
      const number = value as Int;
      if (number < min || number > max)
        draft.fail(`expected an integer from ${min} to ${max} (${name}), got ${number}`);
      draft.int(shape, number, packing);
      break;
    }
    case 'enum':
    case 'bitmask':
      if (shape.removed.has(value as string))
        throw new ValueError(`${value} is marked @removed, so it cannot be written`);
      draft.int(shape.base, toOperand(shape, value) as Int, packing);
      break;
    case 'bool':
      draft.add((writer) => writer.int(value ? 1 : 0, 1));
      break;
    case 'float':
      draft.add((writer) => writeFloat(writer, shape.type.bits, value as number));
      break;
    case 'string':
      if (!isWellFormed(value as string)) throw new ValueError(`expected Unicode text, got ${quote(value as string)}`);
      writeRun(draft, Buffer.from(value as string));
      break;
    case 'extern':
      return writeExtern(draft, value as Extern);
    default:
      writeRun(draft, value as Uint8Array);
  }
  return value;
}

function writeRun(draft: Draft, bytes: Uint8Array, bitSize?: number): void {
  draft.add((writer) => {
    VARSIZE.write(writer, bitSize ?? bytes.length);
    writer.run(bytes, bitSize ?? bytes.length * 8);
  });
}

function writeExtern(draft: Draft, { buffer, bitSize = buffer.length * 8 }: Extern): Extern {
  const needed = Math.ceil(bitSize / 8);
  if (buffer.length !== needed) {
    throw new ValueError(`expected ${count(needed, 'byte')} for ${count(bitSize, 'bit')}, got ${buffer.length}`);
  }
  writeRun(draft, buffer, bitSize);
  return { buffer, bitSize };
}
