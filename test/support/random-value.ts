// Seeded random values of any `Type`, in the form that `checkValue` gives and a codec returns.
import { flagsFromBits } from '../../src/model/type.ts';
import { toInt } from '../../src/model/value.ts';
import { zeroValue } from '../../src/values/zero.ts';

/** The same seed gives the same choices. */
export function createRandom(seed) {
  let state = seed >>> 0;
  function word() {
    state = (state + 0x9e3779b9) >>> 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (again ^ (again >>> 15)) >>> 0;
  }
  const below = (bound) => word() % bound;
  return {
    below,
    chance: (probability) => word() / 2 ** 32 < probability,
    pick: (items) => items[below(items.length)],
    bytes: (length) => Uint8Array.from({ length }, () => below(256)),
    /** From `least` to `most` results of `make`, which is given the index. */
    several: (least, most, make) => Array.from({ length: least + below(most - least + 1) }, (_, index) => make(index)),
  };
}

const CHARACTERS = [...'abcXYZ019 _-"\\\nßé温€🌱'];
const FLOATS = [0, -0, 1, -1.5, 0.25, 65504, Infinity, -Infinity];
const YEAR_2100 = Date.UTC(2100, 0);

/** Every magnitude is as likely as any other, and the ends of the range come often. */
function randomInt({ min, max }, random) {
  if (random.chance(0.15)) return random.pick([min, max]);
  const magnitude = Buffer.from(random.bytes(8)).readBigUInt64LE() >> BigInt(random.below(64));
  const value = min < 0 && random.chance(0.5) ? -magnitude : magnitude;
  return toInt(value >= min && value <= max ? value : BigInt(min) + (magnitude % (BigInt(max) - BigInt(min) + 1n)));
}

/** Never NaN, which has many encodings. */
function randomFloat({ bits }, random) {
  if (random.chance(0.2)) return random.pick(FLOATS);
  if (bits === 16) return (random.below(4096) - 2048) / 16;
  const bytes = Buffer.from(random.bytes(8));
  return (bits === 32 ? bytes.readFloatLE() : bytes.readDoubleLE()) || 0;
}

function randomString({ maxBytes = Infinity }, random) {
  const alphabet = random.chance(0.5) ? CHARACTERS.slice(0, 12) : CHARACTERS;
  const characters = random.several(0, random.chance(0.1) ? 200 : 12, () => random.pick(alphabet));
  while (Buffer.byteLength(characters.join('')) > maxBytes) characters.pop();
  return characters.join('');
}

/** Below `depth` levels, every part takes its plainest value, so that recursive types end. */
export function randomValue(type, random, depth = 5) {
  const part = (inner) => (depth > 0 ? randomValue(inner, random, depth - 1) : zeroValue(inner));
  switch (type.kind) {
    case 'int':
      return randomInt(type, random);
    case 'float':
      return randomFloat(type, random);
    case 'bool':
      return random.chance(0.5);
    case 'string':
    case 'json':
      return randomString(type, random);
    case 'bytes':
      return random.bytes(type.length ?? random.below(Math.min(type.maxLength ?? 20, 20) + 1));
    case 'guid':
      return Buffer.from(random.bytes(16))
        .toString('hex')
        .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    case 'date':
      return new Date(random.below(YEAR_2100 / 1000) * 1000 + random.below(1000)).toISOString();
    case 'enum':
      return type.members.length > 0 ? random.pick(type.members).name : 0;
    case 'flags': {
      const chosen = type.members.filter(() => random.chance(0.5));
      return flagsFromBits(type, toInt(chosen.reduce((bits, { value }) => bits | BigInt(value), 0n)));
    }
    case 'optional':
      if (random.chance(0.3)) return null;
      return type.item.kind === 'optional' ? [part(type.item)] : part(type.item);
    case 'array':
      return random.several(type.length ?? 0, type.length ?? 4, () => part(type.item));
    case 'tuple':
      return type.items.map(part);
    case 'map':
      return new Map(random.several(0, 3, () => [part(type.key), part(type.value)]));
    case 'struct': {
      const rivals = (field) => type.fields.filter(({ oneof }) => oneof === field.oneof);
      const chosen = new Map(type.fields.map((field) => [field.oneof, random.pick(rivals(field))]));
      const isSet = (field) =>
        field.oneof === undefined ? !field.omissible || random.chance(0.7) : chosen.get(field.oneof) === field;
      return Object.fromEntries(type.fields.filter(isSet).map((field) => [field.name, part(field.type)]));
    }
    case 'union': {
      const branch = random.pick(type.branches);
      return branch ? { [branch.name]: part(branch.type) } : {};
    }
    default:
      return null;
  }
}
