import { expect, test } from 'vitest';
import { bebopEntry } from '../../src/dialects/bebop/entry.ts';
import { decodeExactly } from '../../src/model/codec.ts';
import { allFunctions } from '../../src/model/schema.ts';
import { loadContract } from '../support/contract.ts';
import { createRandom, randomValue } from '../support/random-value.ts';
import { fixture } from '../support/rpcc.ts';
import { generateBebop, requireBebop, runBebopc, toBebop } from './bebop-peer.ts';

const INTEGERS = ['byte', 'uint8', 'int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64'];
const SCALARS = [...INTEGERS, 'bool', 'float32', 'float64', 'string', 'guid', 'date'];
/** For each record; enough for the larger ones to turn hot on the way. */
const VALUES = 300;

function randomSchema(random) {
  const [names, lines] = [[], []];
  const type = (depth = 2) =>
    random.pick([
      () => random.pick(SCALARS),
      () => random.pick([...names, 'byte[]']),
      () => (depth ? `${type(depth - 1)}[]` : 'string'),
      () => (depth ? `map[${random.pick(SCALARS)}, ${type(depth - 1)}]` : 'int32'),
    ])();
  const struct = (name) =>
    `${random.pick(['', 'mut '])}struct ${name} { ${random.several(0, 5, (index) => `${type()} f${index};`).join(' ')} }`;
  function message(name) {
    const fields = random.several(
      0,
      5,
      (index) => `${index + 1} -> ${random.chance(0.1) ? `${name}[]` : type()} f${index};`,
    );
    return `message ${name} { ${(random.chance(0.3) ? fields.reverse() : fields).join(' ')} }`;
  }
  const branch = (name, index) => `${1 + index * 127} -> ${random.pick([struct, message])(`${name}B${index}`)}`;
  const union = (name) => `union ${name} { ${random.several(1, 3, (index) => branch(name, index)).join(' ')} }`;
  const values = (name) =>
    `enum ${name} : ${random.pick(INTEGERS)} { None = 0; A = 1; B = 1 << 3; C = (A | B) & 0x0f | 0x40; }`;
  for (let index = 0; index < 10; index++) {
    lines.push(
      random.pick([struct, struct, message, message, union, values, (name) => `@flags ${values(name)}`])(`T${index}`),
    );
    names.push(`T${index}`);
  }
  return lines.reverse().join('\n');
}

test.each(Array.from({ length: 12 }, (_, seed) => seed))(
  'random schema %i agrees with bebopc both ways',
  async (seed) => {
    const random = createRandom(seed);
    const text = randomSchema(random);
    const peer = generateBebop(text);
    const view = requireBebop('bebop').BebopView.getInstance();
    const contract = await loadContract(bebopEntry, { text });
    const records = contract.schema.types.filter(({ type }) => type.kind === 'struct' || type.kind === 'union');
    expect(records.length).toBeGreaterThan(0);
    for (const { name, type } of records) {
      const codec = contract.codec(type);
      for (const value of random.several(VALUES, VALUES, () => randomValue(type, random, 4))) {
        const theirs = peer[name].encode(toBebop(type, value)).slice();
        const ours = codec.encode(value);
        expect(decodeExactly(codec, theirs, 0, theirs.length), text).toEqual(value);
        view.startReading(ours);
        expect(peer[name].readFrom(view), text).toEqual(toBebop(type, value));
        expect(Buffer.compare(ours, theirs), text).toBe(0);
      }
    }
  },
);

test("Tempo's method ids are those of bebopc, however the names are cased", async () => {
  const random = createRandom(1);
  // bebopc crashes on some names that end in an underscore.
  const name = () =>
    random.pick([...'abXY']) + random.several(0, 6, () => random.pick([...'abXYZ2', '_a', '_X', '_2'])).join('');
  const names = (amount) => [
    ...new Map(
      random.several(amount, amount, name).map((text) => [text.toLowerCase().replaceAll('_', ''), text]),
    ).values(),
  ];
  const services = names(25).map(
    (service) =>
      `service ${service} { ${names(25)
        .map((method) => `${method}(Empty): Empty;`)
        .join(' ')} }`,
  );
  const text = `struct Empty {}\n${services.join('\n')}`;
  const theirs = [...runBebopc(text, 'client').matchAll(/^ +id: (\d+),/gm)].map(([, id]) => Number(id));
  const { schema } = await loadContract(bebopEntry, { text });
  const known = new Set(theirs);
  const strangers = allFunctions(schema).filter(({ id }) => !known.has(id));
  expect(strangers.map((fn) => `${fn.service.name} ${fn.name}`)).toEqual([]);
  expect(theirs).toHaveLength(allFunctions(schema).length);
});

test("stream frames agree with Tempo's own reader and writer", async () => {
  const { readTempoStream, writeTempoStream } = requireBebop('@tempojs/common').tempoStream;
  const { Sample } = generateBebop('struct Sample { uint32 seq; float32 celsius; }');
  const contract = await loadContract(bebopEntry, { path: fixture('bebop/forecast_tempo.bop') });
  const tempo = await contract.protocol();
  const fn = allFunctions(contract.schema).find(({ name }) => name === 'mirror');
  const values = [1, 2, 3].map((seq) => ({ seq, celsius: seq / 2 }));

  const request = tempo.writeRequest({ fn, values, base: new URL('http://localhost/') });
  const read = [];
  for await (const { seq, celsius } of readTempoStream(
    ReadableStream.from([new Uint8Array(request.body)]),
    async (bytes) => Sample.decode(bytes),
  )) {
    read.push({ seq, celsius });
  }
  expect(read).toEqual(values);

  const chunks = [];
  const sink = new WritableStream({ write: (chunk) => void chunks.push(Buffer.from(chunk)) });
  await writeTempoStream(sink, ReadableStream.from(values).values(), Sample.encode);
  expect(tempo.readRequest({ ...request, body: Buffer.concat(chunks) })).toEqual({ fn, values });
});
