import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simpleRpcCppEntry } from '../../src/dialects/simple-rpc-cpp/entry.ts';
import { Spans } from '../../src/model/span.ts';
import { loadContract, typeOf } from '../support/contract.ts';
import { fixture, tempFolder } from '../support/rpcc.ts';
import { needTool, run } from './install.ts';

test('every size, offset and enum value of a header is what g++ makes it', async () => {
  needTool('g++');
  const path = fixture('simple-rpc-cpp/layouts.hpp');
  const contract = await loadContract(simpleRpcCppEntry, { path });
  const facts = new Map();
  for (const { name, type } of contract.schema.types) {
    facts.set(`sizeof(${name})`, contract.codec(type).size.min);
    for (const member of type.members ?? []) facts.set(`${name}::${member.name}`, member.value);
  }
  const codec = contract.codec(typeOf(contract, 'Everything'));
  const spans = new Spans();
  codec.decode(new Uint8Array(codec.size.min), 0, codec.size.min, spans);
  const steps = [];
  for (const { name, depth, role, start } of spans.list) {
    steps.splice(depth, steps.length, typeof name === 'number' ? `[${name}]` : `.${name}`);
    if (role !== 'wire') facts.set(`offsetof(Everything, ${steps.join('').slice(1)})`, start / 8);
  }

  const lines = [...facts.keys()].map((fact) => `printf("%lld\\n", (long long) ${fact});`);
  const folder = tempFolder({ 'main.cpp': `#include <stdio.h>\n#include "${path}"\nint main() {${lines.join('\n')}}` });
  run('g++', ['-w', 'main.cpp', '-o', 'main'], { cwd: folder });
  const printed = run(join(folder, 'main'), []).split('\n');
  expect(facts.size).toBeGreaterThan(70);
  expect(facts).toEqual(new Map([...facts.keys()].map((fact, index) => [fact, Number(printed[index])])));
});
