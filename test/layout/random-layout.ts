// Seeded random layouts of every kind, with names chosen to break out of generated code.
import { fixedInt, U8, U16, U32, VARINT, ZIGZAG } from '../../src/layout/int-forms.ts';
import { intType } from '../../src/model/type.ts';

const NAMES = ['a', 'value', '__proto__', 'constructor', '7', '"];throw 1;//', "'`${x}`\\", '\u2028\n*/', 'é😀'];

const BIG_ENDIAN = {
  size: { min: 2, max: 2 },
  max: 0xffff,
  read: (reader) => reader.bytes.readUInt16BE(reader.take(2)),
  write: (writer, value) => writer.raw(Uint8Array.of(value >> 8, value)),
};

const INTS = [
  ...[1, 2, 3, 4, 8].flatMap((size) =>
    [true, false].map((signed) => [intType('int', size * 8, signed), fixedInt(size, signed)]),
  ),
  [intType('varint', 64, false), VARINT],
  [intType('zigzag', 64, true), ZIGZAG],
  [intType('narrow', 5, true), fixedInt(1, true)],
  [intType('big', 16, false), BIG_ENDIAN],
];
const COUNTS = [U8, U16, U32, VARINT, fixedInt(4, true), fixedInt(8, false), BIG_ENDIAN];

const CUSTOM = {
  kind: 'custom',
  type: { kind: 'bool' },
  size: { min: 1, max: 1 },
  read: (reader) => (reader.bytes[reader.offset] > 0x80 ? reader.fail('expected a letter') : reader.byte() === 0x59),
  write: (writer, value) => writer.byte(value ? 0x59 : 0x4e),
};

const namesOf = (random, least) => [...new Set(random.several(least, 4, () => random.pick(NAMES)))];

function randomLeaf(random) {
  const [base, form] = random.pick(INTS);
  const members = namesOf(random, 1).map((name, index) => ({ name, value: index === 2 ? base.max : index * 2 }));
  if (random.chance(0.3)) members.push(...random.several(8, 8, (index) => ({ name: `m${index}`, value: 7 + index })));
  const size = random.pick([4, 8]);
  const fixedLength = random.pick([undefined, undefined, 0, 3, 70]);
  const length = random.pick([...COUNTS.slice(1), 'terminated', 'padded']);
  const maxBytes = length === 'padded' || random.chance(0.3) ? random.below(60) : undefined;
  return random.pick([
    { kind: 'int', type: base, form },
    { kind: 'int', type: base, form },
    { kind: 'enum', type: { kind: 'enum', base, members, open: random.chance(0.5) }, form },
    { kind: 'flags', type: { kind: 'flags', base, members }, form },
    { kind: 'float', type: { kind: 'float', bits: size * 8 }, size },
    { kind: 'bool', type: { kind: 'bool' }, strict: random.chance(0.5) },
    { kind: 'string', type: { kind: 'string', maxBytes }, length, anyBytes: random.chance(0.5) },
    { kind: 'string', type: { kind: 'string' }, length: random.pick(COUNTS), anyBytes: false },
    { kind: 'bytes', type: { kind: 'bytes', length: fixedLength }, length: fixedLength ?? random.pick(COUNTS) },
    CUSTOM,
  ]);
}

export function randomLayout(random, depth = 4) {
  if (depth === 0 || random.chance(0.2)) return randomLeaf(random);
  const part = () => randomLayout(random, depth - 1);
  const members = (least, make = part) =>
    namesOf(random, least).map((name, index) => ({ name, id: 1 + index * 60, layout: make() }));
  const fieldsOf = (list, omissible) => list.map(({ name, layout }) => ({ name, type: layout.type, omissible }));
  const [length, tag] = [random.pick(COUNTS), random.pick(COUNTS)];
  const sizeForm = random.pick([U16, U32]);
  const kind = random.pick(['optional', 'array', 'tuple', 'map', 'struct', 'tagged', 'union']);
  switch (kind) {
    case 'optional': {
      const item = part();
      return { kind, type: { kind, item: item.type }, item, strict: random.chance(0.5) };
    }
    case 'array': {
      const [item, fixed] = [part(), random.pick([undefined, undefined, 2])];
      return { kind, type: { kind, item: item.type, length: fixed }, item, length: fixed ?? length };
    }
    case 'tuple': {
      const items = random.several(0, 3, part);
      return { kind, type: { kind, items: items.map(({ type }) => type) }, items };
    }
    case 'map': {
      const [key, value] = [randomLeaf(random), part()];
      const repeatedKey = random.pick(['refuse', 'first', 'last']);
      return { kind, type: { kind, key: key.type, value: value.type }, key, value, length, repeatedKey };
    }
    case 'struct': {
      const fields = members(0).map((field) => ({ ...field, padding: random.pick([0, 0, 3]) }));
      return { kind, type: { kind, fields: fieldsOf(fields) }, fields };
    }
    case 'tagged': {
      const fields = members(0).map((field) => ({ ...field, readOnly: random.chance(0.1) }));
      return { kind, type: { kind: 'struct', fields: fieldsOf(fields, true) }, fields, length: sizeForm, tag };
    }
    default: {
      const branches = members(1, () => (random.chance(0.2) ? { kind: 'void', type: { kind: 'void' } } : part()));
      return {
        kind,
        type: { kind, branches: fieldsOf(branches) },
        branches,
        tag,
        length: random.pick([undefined, sizeForm]),
      };
    }
  }
}
