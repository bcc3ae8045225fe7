import type { ByteReader } from '../../layout/byte-reader.ts';
import type { ByteWriter } from '../../layout/byte-writer.ts';
import type { CustomLayout } from '../../layout/layout.ts';
import { ValueError } from '../../model/errors.ts';
import type { Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { formatInstant, parseInstant } from '../../values/instant.ts';

export type DateStyle = 'standard' | 'go';

const SIZE = 8;
const NANOSECONDS_PER_TICK = 100n;
/** In ticks since 1970, like the ranges below. */
const YEAR_ONE = -621_355_968_000_000_000n;

interface Counting {
  readonly first: bigint;
  readonly last: bigint;
  fromWire(word: bigint): bigint;
  toWire(ticks: bigint): bigint;
}

const COUNTINGS: Readonly<Record<DateStyle, Counting>> = {
  // The top two bits are no part of the count: Dart and C# keep the kind of date in them.
  standard: {
    first: YEAR_ONE,
    last: YEAR_ONE + 2n ** 62n - 1n,
    fromWire: (word: bigint): bigint => BigInt.asUintN(62, word) + YEAR_ONE,
    toWire: (ticks: bigint): bigint => ticks - YEAR_ONE,
  },
  // 0 stands for Go's unset time, which is the start of the year 1.
  go: {
    first: -(2n ** 63n),
    last: 2n ** 63n - 1n,
    fromWire: (word: bigint): bigint => (word === 0n ? YEAR_ONE : word),
    toWire: (ticks: bigint): bigint => (ticks === YEAR_ONE ? 0n : ticks),
  },
};

const formatTicks = (ticks: bigint): string => formatInstant(ticks * NANOSECONDS_PER_TICK);

export function dateLayout(type: Type, style: DateStyle): CustomLayout {
  const { first, last, fromWire, toWire } = COUNTINGS[style];
  return {
    kind: 'custom',
    type,
    size: { min: SIZE, max: SIZE },
    read: (reader: ByteReader): string => formatTicks(fromWire(reader.bytes.readBigInt64LE(reader.take(SIZE)))),
    write(writer: ByteWriter, value: Value): void {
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
