import type { ByteReader } from '../../layout/byte-reader.ts';
import type { ByteWriter } from '../../layout/byte-writer.ts';
import { U32 } from '../../layout/int-forms.ts';
import type { CustomLayout } from '../../layout/layout.ts';
import { ValueError, within } from '../../model/errors.ts';
import type { ArrayType, FloatType, Type } from '../../model/type.ts';
import { type Int, toInt, type Value } from '../../model/value.ts';
import { quote } from '../../text/escape.ts';
import { decodeLossless, encodeLossless } from '../../text/utf8.ts';

const SIGNATURE = 'serialization::archive';
const SPACE = 0x20;
const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
/** More than any tie between two roundings of a double needs. */
const ALL_DIGITS = 100;

/** A byte count, then a Boost text archive of one container. */
export function archiveLayout(type: ArrayType, version: number): CustomLayout {
  return {
    kind: 'custom',
    type,
    size: { min: `....22 ${SIGNATURE} 4 0 0`.length, max: Infinity },
    read: (reader: ByteReader): Value =>
      reader.enclose(Number(U32.read(reader)), () => new ArchiveReader(reader).root(type)),
    write(writer: ByteWriter, value: Value): void {
      const text = encodeLossless(`${SIGNATURE.length} ${SIGNATURE} ${version} ${format(type, value, new Set())}`);
      U32.write(writer, text.length);
      writer.raw(text);
    },
  };
}

/** A container of anything but numbers is introduced by its tracking flag and its class version, once. */
function needsIntroduction(type: ArrayType, introduced: Set<Type>): boolean {
  const { kind } = type.item;
  const isNeeded = kind !== 'int' && kind !== 'float' && kind !== 'bool' && !introduced.has(type);
  introduced.add(type);
  return isNeeded;
}

/** C's `%.17e` or `%.9e`, which rounds a tie to the even digit where JavaScript rounds it up. */
function formatFloat({ bits }: FloatType, value: number): string {
  if (!Number.isFinite(value)) {
    throw new ValueError(`expected a finite number, got ${value}`, {
      hint: 'The server would end on reading it here.',
    });
  }
  const digits = bits === 32 ? 9 : 17;
  const tie = new RegExp(`^(\\d\\.\\d{${digits - 1}}[02468])50*(e.*)`).exec(Math.abs(value).toExponential(ALL_DIGITS));
  const text = tie ? `${tie[1]}${tie[2]}` : Math.abs(value).toExponential(digits);
  return `${value < 0 || Object.is(value, -0) ? '-' : ''}${text.replace(/(?<=e[-+])\d$/, '0$&')}`;
}

function format(type: Type, value: Value, introduced: Set<Type>): string {
  switch (type.kind) {
    case 'array': {
      const head = `${needsIntroduction(type, introduced) ? '0 0 ' : ''}${(value as Value[]).length} 0`;
      const items = (value as Value[]).map((item, index) => {
        try {
          return ` ${format(type.item, item, introduced)}`;
        } catch (error) {
          throw within(error, index);
        }
      });
      return head + items.join('');
    }
    case 'string':
      return `${encodeLossless(value as string).length} ${value}`;
    case 'float':
      return formatFloat(type, value as number);
    case 'bool':
      return value ? '1' : '0';
    case 'enum':
      return String(type.members.find(({ name }) => name === value)?.value ?? value);
    default:
      return String(value);
  }
}

class ArchiveReader {
  private readonly reader: ByteReader;
  private readonly introduced = new Set<Type>();
  private wordStart = 0;

  constructor(reader: ByteReader) {
    this.reader = reader;
  }

  root(type: ArrayType): Value {
    const { reader } = this;
    const start = reader.offset;
    if (this.word('an archive') !== String(SIGNATURE.length) || this.word('an archive') !== SIGNATURE) {
      reader.fail('expected a Boost text archive, got other bytes', start);
    }
    this.count('a version');
    const value = this.read(type);
    this.skipSpace();
    return value;
  }

  private read(type: Type): Value {
    switch (type.kind) {
      case 'array':
        return this.container(type);
      case 'string': {
        const length = this.count('a length');
        this.reader.take(1);
        return decodeLossless(this.reader.bytes, this.reader.take(length), this.reader.offset);
      }
      case 'float':
        return type.bits === 32 ? Math.fround(this.float()) : this.float();
      case 'int':
        return this.integer(`${type.min} to ${type.max}`, type.min, type.max);
      case 'enum': {
        const number = this.read(type.base);
        return type.members.find(({ value }) => value === number)?.name ?? number;
      }
      default:
        return this.integer('0 or 1', 0, 1) === 1;
    }
  }

  private container(type: ArrayType): Value[] {
    if (needsIntroduction(type, this.introduced)) {
      this.integer('a tracking flag of 0', 0, 0);
      this.count('a class version');
    }
    const length = this.count('a count');
    this.count('an item version');
    this.reader.admit(length, 2, 'max-list-length');
    return Array.from({ length }, (_, index) => {
      try {
        return this.read(type.item);
      } catch (error) {
        throw within(error, index);
      }
    });
  }

  private float(): number {
    const word = this.word('a number');
    if (/^-?nan/.test(word)) return Number.NaN;
    if (/^-?inf$/.test(word)) return Number(word.replace('inf', 'Infinity'));
    return DECIMAL.test(word) ? Number(word) : this.refuse('a number', word);
  }

  private count(what: string): number {
    return Number(this.integer(what, 0, Number.MAX_SAFE_INTEGER));
  }

  private integer(expected: string, min: Int, max: Int): Int {
    const word = this.word(expected);
    const value = /^-?\d{1,20}$/.test(word) ? toInt(BigInt(word)) : undefined;
    return value !== undefined && value >= min && value <= max ? value : this.refuse(expected, word);
  }

  private refuse(expected: string, word: string): never {
    return this.reader.fail(`expected ${expected}, got ${quote(word)}`, this.wordStart);
  }

  private skipSpace(): void {
    const { reader } = this;
    while (reader.offset < reader.end && (reader.bytes[reader.offset] as number) <= SPACE) reader.offset++;
  }

  private word(expected: string): string {
    const { reader } = this;
    this.skipSpace();
    this.wordStart = reader.offset;
    while (reader.offset < reader.end && (reader.bytes[reader.offset] as number) > SPACE) reader.offset++;
    return reader.bytes.toString('latin1', this.wordStart, reader.offset) || reader.runOut(expected);
  }
}
