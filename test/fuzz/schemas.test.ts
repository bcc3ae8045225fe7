import { readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { allFunctions } from '../../src/model/schema.ts';
import { formatJson } from '../../src/values/format-json.ts';
import { fixture } from '../support/rpcc.ts';
import { isSmall, someValue, tryCodec } from './codec.ts';
import { fixtureFiles, fuzz, unlessRefused } from './fuzz.ts';
import { mutateBytes, mutateText } from './mutate.ts';
import { openProject, SETUPS, wordsOf } from './project.ts';

const FILES = fixtureFiles(/\.(?!jsonl|txt)\w+$/);
const WITH_FILES = SETUPS.filter(({ schema }) => schema);
const textOf = (path) => readFileSync(fixture(path), 'utf8');

/** The schema, a file that a flag names, or one that the schema imports. */
function filesOf(setup) {
  const words = wordsOf(setup);
  const named = FILES.filter((path) => words.some((word) => path === `${setup.folder}/${word}`));
  const imports = named.flatMap((path) => textOf(path).match(/^(import|#include ").*/gm) ?? []).join();
  const isImported = (path) => path.startsWith(`${setup.folder}/`) && imports.includes(path.split(/[/.]/).at(-2));
  return [...named, ...FILES.filter(isImported)];
}

async function tryLoaded(setup, trial, run) {
  const { random } = trial;
  const contract = await (await openProject(join(trial.folder, setup.folder), wordsOf(setup))).contract();
  const { types, constants } = contract.schema;
  const json = () => (random.chance(0.5) ? ['--json'] : []);
  await run(json(), ['list']);
  const named = random.pick([...types, ...constants]);
  if (named) await run(json(), ['describe', named.name]);
  await run(json(), ['diff', fixture(`${setup.folder}/${setup.schema}`), setup.schema]);
  for (const { type } of types.slice(0, 30)) tryCodec(contract, type, trial);
  const fn = random.pick(allFunctions(contract.schema));
  if (!fn) return;
  const words = [...fn.service.words, fn.name];
  await run([], random.pick([['--help'], ['call', ...words, '--help'], ['describe', ...words]]));
  if (fn.unusable || !isSmall(fn.params)) return;
  const data = unlessRefused(() => formatJson(fn.params, someValue(contract, fn.params, random))) ?? '{}';
  await run(json(), ['--trace', '--timeout=50ms', '--count=1', 'call', ...words, `--data=${data}`]);
}

for (const folder of new Set(WITH_FILES.map((setup) => setup.folder))) {
  fuzz(`broken ${folder} schemas`, 20, async (trial, random) => {
    const setup = random.pick(WITH_FILES.filter((one) => one.folder === folder));
    const path = random.pick(filesOf(setup));
    const other = textOf(random.pick(FILES.filter((file) => extname(file) === extname(path))));
    const text = textOf(path);
    const asBytes = extname(path) === '.o' || random.chance(0.05);
    trial.write(path, asBytes ? mutateBytes(readFileSync(fixture(path)), random) : mutateText(text, random, other));
    const run = (lead, words) => trial.rpcc([...lead, ...wordsOf(setup), ...words], { folder, width: 80 });
    if ((await run([], ['check'])).status === 0) await tryLoaded(setup, trial, run);
  });
}
