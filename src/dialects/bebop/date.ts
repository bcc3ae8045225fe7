import type { ByteReader } from '../../layout/byte-reader.ts';
import type { ByteWriter } from '../../layout/byte-writer.ts';
import type { CustomLayout } from '../../layout/layout.ts';
import { ValueError } from '../../model/errors.ts';
import type { Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { formatInstant, parseInstant } from '../../values/instant.ts';
import { formatMilliseconds, parseMilliseconds } from './iso-time.ts';

export type DateStyle = 'standard' | 'go';

const SIZE = 8;
const NANOSECONDS_PER_TICK = 100n;
/** In ticks since 1970, like `first` and `last` below. */
const YEAR_ONE = -621_355_968_000_000_000n;
const TICKS_PER_MILLISECOND = 10_000;
const WORD = 2 ** 32;
const MILLISECONDS_PER_WORD = Math.floor(WORD / TICKS_PER_MILLISECOND);
const SPARE_TICKS_PER_WORD = WORD % TICKS_PER_MILLISECOND;

interface Counting {
  /** In milliseconds since 1970. */
  readonly epoch: number;
  readonly first: bigint;
  readonly last: bigint;
  fromWire(word: bigint): bigint;
  toWire(ticks: bigint): bigint;
}

const COUNTINGS: Readonly<Record<DateStyle, Counting>> = {
  // The top two bits are no part of the count: Dart and C# keep the kind of date in them.
  standard: {
    epoch: Number(YEAR_ONE / BigInt(TICKS_PER_MILLISECOND)),
    first: YEAR_ONE,
    last: YEAR_ONE + 2n ** 62n - 1n,
    fromWire: (word: bigint): bigint => BigInt.asUintN(62, word) + YEAR_ONE,
    toWire: (ticks: bigint): bigint => ticks - YEAR_ONE,
  },
  // 0 stands for Go's unset time, which is the start of the year 1.
  go: {
    epoch: 0,
    first: -(2n ** 63n),
    last: 2n ** 63n - 1n,
    fromWire: (word: bigint): bigint => (word === 0n ? YEAR_ONE : word),
    toWire: (ticks: bigint): bigint => (ticks === YEAR_ONE ? 0n : ticks),
  },
};

const formatTicks = (ticks: bigint): string => formatInstant(ticks * NANOSECONDS_PER_TICK);

/** Without bigints, for whole milliseconds after the epoch; undefined for the rest. */
function readPlain(bytes: Buffer, at: number, epoch: number): string | undefined {
  const high = bytes.readUInt32LE(at + 4);
  const rest = (high * SPARE_TICKS_PER_WORD + bytes.readUInt32LE(at)) / TICKS_PER_MILLISECOND;
  if (high === 0 || high >= 2 ** 30 || !Number.isInteger(rest)) return undefined;
  return formatMilliseconds(epoch + high * MILLISECONDS_PER_WORD + rest);
}

function writePlain(writer: ByteWriter, sinceEpoch: number): void {
  const words = Math.floor(sinceEpoch / WORD);
  const low = (sinceEpoch - words * WORD) * TICKS_PER_MILLISECOND;
  const at = writer.reserve(SIZE);
  writer.bytes.writeInt32LE(low | 0, at);
  writer.bytes.writeInt32LE(words * TICKS_PER_MILLISECOND + Math.floor(low / WORD), at + 4);
}

export function dateLayout(type: Type, style: DateStyle): CustomLayout {
  const { epoch, first, last, fromWire, toWire } = COUNTINGS[style];
  return {
    kind: 'custom',
    type,
    size: { min: SIZE, max: SIZE },
    read(reader: ByteReader): string {
      const at = reader.take(SIZE);
      return readPlain(reader.bytes, at, epoch) ?? formatTicks(fromWire(reader.bytes.readBigInt64LE(at)));
    },
    write(writer: ByteWriter, value: Value): void {
      const milliseconds = parseMilliseconds(value as string) ?? -Infinity;
      if (milliseconds > epoch) {
        writePlain(writer, milliseconds - epoch);
        return;
      }
      const nanoseconds = parseInstant(value as string) as bigint;
      const ticks = nanoseconds / NANOSECONDS_PER_TICK;
      if (nanoseconds % NANOSECONDS_PER_TICK !== 0n) {
        throw new ValueError(`expected at most 7 digits of the second, got ${value}`);
      }
      if (ticks < first || ticks > last) {
        throw new ValueError(`expected a time from ${formatTicks(first)} to ${formatTicks(last)}, got ${value}`);
      }
      const at = writer.reserve(SIZE);
      writer.bytes.writeBigInt64LE(toWire(ticks), at);
    },
  };
}
