// The real Bebop compiler and runtime.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { bitsFromFlags } from '../../src/model/type.ts';
import { nodeWith, run } from './install.ts';

const PACKAGES = ['bebop-tools@3.2.3', 'bebop@3.2.3', '@tempojs/common@0.0.12'];
const SYSTEMS = { linux: 'linux', darwin: 'macos' };

const peerFolder = () => nodeWith('bebop', PACKAGES);

/** Loads one of the peer's packages. */
export const requireBebop = (name) => createRequire(join(peerFolder(), 'package.json'))(name);

/** The TypeScript that bebopc makes of a schema. `services` is `none`, `client`, `server` or `both`. */
export function runBebopc(schema, services = 'none') {
  const bebopc = join(
    peerFolder(),
    'node_modules/bebop-tools/tools',
    SYSTEMS[process.platform],
    process.arch,
    'bebopc',
  );
  const cwd = mkdtempSync(join(tmpdir(), 'bebopc-'));
  try {
    writeFileSync(join(cwd, 'schema.bop'), schema);
    run(bebopc, ['--include', 'schema.bop', 'build', '--generator', `ts:out.ts,services=${services}`], { cwd });
    return readFileSync(join(cwd, 'out.ts'), 'utf8');
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** The exports of the code that bebopc generates for a schema. */
export function generateBebop(schema) {
  const module = { exports: {} };
  const { code } = transformSync(runBebopc(schema), { loader: 'ts', format: 'cjs' });
  new Function('module', 'require', code)(module, requireBebop);
  return module.exports;
}

/** A value of rpcc's in the form that generated code takes and gives. */
export function toBebop(type, value) {
  switch (type.kind) {
    case 'int':
      return type.max > 2 ** 32 ? BigInt(value) : value;
    case 'enum':
      return toBebop(type.base, type.members.find(({ name }) => name === value)?.value ?? value);
    case 'flags':
      return toBebop(type.base, bitsFromFlags(type, value));
    case 'date':
      return new Date(value);
    case 'array':
      return value.map((item) => toBebop(type.item, item));
    case 'map':
      return new Map([...value].map(([key, item]) => [toBebop(type.key, key), toBebop(type.value, item)]));
    case 'struct': {
      const present = type.fields.filter(({ name }) => name in value);
      return Object.fromEntries(present.map((field) => [field.name, toBebop(field.type, value[field.name])]));
    }
    case 'union': {
      const branch = type.branches.find(({ name }) => name in value);
      return { tag: branch.id, value: toBebop(branch.type, value[branch.name]) };
    }
    default:
      return value;
  }
}
