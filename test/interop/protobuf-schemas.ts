// Seeded random .proto files, and values in the text format that protoc reads.
const KEYS = 'int32 int64 uint32 uint64 sint32 sint64 fixed32 fixed64 sfixed32 sfixed64 bool string'.split(' ');
const SCALARS = [...KEYS, 'float', 'double', 'bytes'];
const MESSAGES = 4;

/** Its message `All` holds a list of each of the others. */
export function randomSchema(random, syntax) {
  const isOld = syntax === 'proto2';
  const numbers = new Set();
  function number() {
    const drawn = 1 + random.below(random.pick([200, 3000, 2 ** 29 - 1]));
    if (numbers.has(drawn) || (drawn >= 19_000 && drawn < 20_000)) return number();
    numbers.add(drawn);
    return drawn;
  }
  const plainType = () => (random.chance(0.2) ? random.pick(['E', 'p.q.E', 'M0.Inner']) : random.pick(SCALARS));
  const anyType = () => (random.chance(0.25) ? `M${random.below(MESSAGES)}` : plainType());
  const declare = (head, options = '') => {
    const id = number();
    return `${head} f${id} = ${id}${options};`;
  };
  function group(label) {
    const id = number();
    const body = random.chance(0.3) ? oneof() : declare(`optional ${anyType()}`);
    return `${label} group Some_Group${id} = ${id} { ${body} }`;
  }
  function oneof() {
    const member = () => (isOld && random.chance(0.25) ? group('') : declare(anyType()));
    return `oneof o${number()} { ${random.several(1, 3, member).join(' ')} }`;
  }
  const kinds = [
    () => declare(`optional ${anyType()}`),
    () => declare(isOld ? `required ${plainType()}` : anyType()),
    () => declare(`repeated ${anyType()}`),
    () => declare(`repeated ${random.pick(['E', 'double', 'float', ...KEYS.slice(0, -1)])}`, ` [packed = ${isOld}]`),
    () => declare(`map<${random.pick(KEYS)}, ${anyType()}>`),
    oneof,
    ...(isOld ? [() => group(random.pick(['optional', 'repeated']))] : []),
  ];
  const messages = Array.from({ length: MESSAGES }, (_, index) => {
    const fields = random.several(1, 8, () => random.pick(kinds)());
    return `message M${index} {\n  enum Inner { NONE = 0; ONE = 0x${index + 1}; }\n  ${fields.join('\n  ')}\n}`;
  });
  const lists = messages.map((_, index) => `repeated M${index} m${index} = ${index + 1};`).join(' ');
  return [
    `syntax = "${syntax}"; package p.q;`,
    'enum E { ZERO = 0; LOW = -2147483648; HIGH = 2147483647; SMALL = 3; }',
    ...messages,
    isOld ? `message All { ${lists} extensions 100 to max; }` : `message All { ${lists} }`,
    isOld ? `extend All { optional ${anyType()} one = 100; repeated ${anyType()} many = 536870911; }` : '',
    isOld ? `extend All { repeated group Extra = 101 { ${oneof()} } }` : '',
  ].join('\n');
}

function scalarText(type, value) {
  if (type.kind === 'float') return Object.is(value, -0) ? '-0.0' : value.toExponential().replace('Infinity', 'inf');
  if (type.kind !== 'string' && type.kind !== 'bytes') return String(value);
  return `"${[...Buffer.from(value)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('')}"`;
}

function fieldText(name, type, value) {
  if (type.kind === 'array') return value.map((item) => fieldText(name, type.item, item)).join(' ');
  if (type.kind === 'struct') return `${name} { ${messageText(type, value)} }`;
  if (type.kind !== 'map') return `${name}: ${scalarText(type, value)}`;
  const entry = ([key, item]) =>
    `${name} { ${fieldText('key', type.key, key)} ${fieldText('value', type.value, item)} }`;
  return [...value].map(entry).join(' ');
}

export function messageText({ fields }, values) {
  // A group goes by the name of its type, unless it is an extension or a delimited field of an edition.
  const nameOf = ({ name, type, clause }) => {
    const typeName = (type.item ?? type).name?.split('.').at(-1);
    return clause === 'group' && typeName.toLowerCase() === name ? typeName : name;
  };
  const given = fields.filter(({ name }) => name in values);
  return given.map((field) => fieldText(nameOf(field), field.type, values[field.name])).join('\n');
}
