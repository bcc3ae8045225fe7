import { beforeAll, expect, test } from 'vitest';
import { protobufEntry } from '../../src/dialects/protobuf/entry.ts';
import { toHex } from '../../src/text/hex.ts';
import { loadContract, typeOf } from '../support/contract.ts';
import { createRandom, randomValue } from '../support/random-value.ts';
import { tempFolder } from '../support/rpcc.ts';
import { needTool, run } from './install.ts';
import { messageText, randomSchema } from './protobuf-schemas.ts';

const SCHEMAS = 60;
const VALUES = 3;

beforeAll(() => needTool('protoc', 'protobuf-compiler'));

test.each(['proto2', 'proto3'])('random %s schemas and values agree with protoc both ways', async (syntax) => {
  for (let seed = 1; seed <= SCHEMAS; seed++) {
    const random = createRandom(seed);
    const text = randomSchema(random, syntax);
    const cwd = tempFolder({ 'random.proto': text });
    const protoc = (type, value) =>
      run('protoc', ['--encode=p.q.All', 'random.proto'], {
        cwd,
        input: Buffer.from(messageText(type, value)),
        encoding: 'buffer',
      });
    const contract = await loadContract(protobufEntry, { text });
    const type = typeOf(contract, 'p.q.All');
    const codec = contract.codec(type);
    for (let round = 0; round < VALUES; round++) {
      const value = randomValue(type, random, 6);
      const theirs = protoc(type, value);
      expect(toHex(codec.encode(value)), `seed ${seed}\n${text}`).toBe(toHex(theirs));
      // Zeros and empty lists do not come back, so protoc is the judge of what was read too.
      const read = codec.decode(theirs, 0, theirs.length).value;
      expect(toHex(protoc(type, read)), `seed ${seed}\n${text}`).toBe(toHex(theirs));
    }
  }
});
