// Random values that keep the rules of fixtures/zserio/survey. Offsets are 0, for a writer to compute.
import { zserioEntry } from '../../../src/dialects/zserio/entry.ts';
import { bitsFromFlags, flagsFromBits, intType } from '../../../src/model/type.ts';
import { toInt } from '../../../src/model/value.ts';
import { loadContract, typeOf } from '../../support/contract.ts';
import { randomValue } from '../../support/random-value.ts';
import { fixture } from '../../support/rpcc.ts';

export const survey = await loadContract(zserioEntry, { path: fixture('zserio/survey/mission.zs') });
export const surveyType = (name) => typeOf(survey, `survey.mission.${name}`);

const [Mode, Gear, Tilt] = ['Mode', 'Gear', 'Tilt'].map((name) => typeOf(survey, `survey.units.${name}`));

/** A maker of values for each outermost type. */
export function surveyMakers(random) {
  const { below, chance, several } = random;
  const any = (type) => randomValue(typeof type === 'string' ? surveyType(type) : type, random, 8);
  const int = (bits, signed = false) => any(intType('', bits, signed));
  const text = () => any({ kind: 'string' });
  const gear = () => flagsFromBits(Gear, below(chance(0.5) ? 8 : 1024));
  const reading = (mode) =>
    mode === 'IDLE' ? {} : mode === 'HOME' ? { legs: several(0, 5, walk(16)) } : { depth: int(21, true) };

  /** Neighbours differ by a random number of bits, so that some sequences pack and some do not. */
  function walk(bits, signed = false) {
    const { min, max } = intType('', bits, signed);
    const stepBits = below(bits + 1);
    let value = BigInt(int(bits, signed));
    return () => {
      const next = value + (stepBits === 0 ? 0n : BigInt(int(stepBits, true)));
      if (next >= min && next <= max) value = next;
      return toInt(value);
    };
  }

  function samples() {
    const [time, heat] = [walk(32), walk(16, true)];
    const sample = () => {
      const [mode, width] = [any(Mode), chance(0.8) ? 20 : below(64)];
      return {
        ...{ time: time(), valid: chance(0.5), heat: chance(0.6) ? heat() : null, mode, reading: reading(mode) },
        ...{ gear: gear(), payload: any('Payload'), width, raw: int(Math.min(width + 1, chance(0.9) ? 6 : 64)) },
        ...{ drift: below(64) / 4, bins: several(0, 4, walk(64)), next: chance(0.2) ? sample() : null },
      };
    };
    return several(0, 12, sample);
  }

  const tree = (id, depth) => ({ id: id(), children: several(0, depth, () => tree(id, depth - 1)) });

  return {
    Scalars() {
      const bitSize = below(40);
      const buffer = random.bytes(Math.ceil(bitSize / 8));
      if (bitSize % 8) buffer[buffer.length - 1] &= 0xff00 >> (bitSize % 8);
      return { ...any('Scalars'), bits: { buffer, bitSize }, gear: gear() };
    },
    Defaults: () => ({ ...any('Defaults'), magic: 0xa5 }),
    Dependent() {
      const [scale, brief, mode, flags] = [below(16), below(8), any(Mode), gear()];
      const header = { brief, full: brief === 7 ? below(16) : null };
      const widths = Array.from({ length: header.full ?? brief }, () => 1 + below(63));
      const cells = widths.map((width) => ({ level: int(width), slope: int(width + 1, true) }));
      const bits = bitsFromFlags(Gear, flags);
      const echo = bits & 2 && (bits & ~2) !== 4 ? int(16, true) : null;
      const length = ((scale * 3 + Mode.members.find(({ name }) => name === mode).value) % 5) ^ (scale >> 2);
      const run = { items: Array.from({ length }, () => chance(0.5)) };
      return { scale, header, widths, cells, gear: flags, echo, mode, reading: reading(mode), run, note: text() };
    },
    Packed: () => ({
      signedValues: several(0, 40, walk(64, true)),
      unsignedValues: several(0, 40, walk(64)),
      variableValues: several(0, 10, walk(1 + below(64), true)),
      narrow: several(5, 5, walk(3)),
      tilts: several(0, 9, () => (chance(0.8) ? 'UP' : any(Tilt))),
      samples: samples(),
    }),
    Forest() {
      const id = walk(1 + below(64));
      return { trees: several(0, 4, () => tree(id, 3)) };
    },
    Placed() {
      const rows = several(0, 6, walk(16, true));
      return {
        ...{ lead: below(8), odd: below(4), word: chance(0.5) ? below(256) : null },
        toc: { bodyAt: 0, rowsAt: rows.map(() => 0) },
        body: { lead: below(8), title: text(), rows },
        entries: several(0, 6, () => ({ valueAt: 0, kind: below(3), value: 1000 + below(9) })),
      };
    },
    Grown: () => ({ version: below(8), name: text(), lane: below(16), port: chance(0.5) ? int(16) : null }),
    Tail: () => any('Tail'),
  };
}
