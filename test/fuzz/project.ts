import { GLOBAL_OPTIONS, splitLine } from '../../src/cli/flags.ts';
import { Configuration } from '../../src/config/configuration.ts';
import { Project } from '../../src/project/project.ts';
import { CASES } from './fuzz.ts';

const plain = (schema, flags) => ({ folder: 'plain', schema, flags: flags.split(' ') });

export const PLAIN_SETUPS = [
  plain('lamp.proto', '--request-type Request --reply-type Reply --envelope-id seq --envelope-error result'),
  plain('editor.proto', '--envelope Request --reply-envelope Response'),
  plain('valve.bop', '--request-type Order --reply-type Position'),
];

/** The flags that load the schema of a recorded case, without those that belong to its call. */
export const wordsOf = ({ schema, flags }) => [
  ...(schema ? ['--schema', schema] : []),
  ...flags.filter((flag, index) => !/^--(start|stop|final|count)/.test(flag) && flags[index - 1] !== '--count'),
];

/** Each way in which the recorded cases load a schema. */
export const SETUPS = [
  ...new Map(
    [...CASES.filter((one) => !one.dump && !('loads' in one)), ...PLAIN_SETUPS].map((one) => [
      [one.folder, ...wordsOf(one)].join(' '),
      one,
    ]),
  ).values(),
];

export async function openProject(folder, words) {
  process.chdir(folder);
  const { flags } = splitLine(words, GLOBAL_OPTIONS);
  return new Project(await Configuration.load(flags, {}, () => {}), () => {});
}
