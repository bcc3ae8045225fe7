import { schemaOptions } from '../../config/options.ts';
import { RpccError } from '../../model/errors.ts';
import { allFunctions, type RpcFunction } from '../../model/schema.ts';
import { fieldsOf } from '../../project/arguments.ts';
import { dialectsWithExtensionOf } from '../../project/choose-dialect.ts';
import { findFunction, findTarget, type Target } from '../../project/find-function.ts';
import { schemaOrigin } from '../../project/load-contract.ts';
import { Project } from '../../project/project.ts';
import { quote } from '../../text/escape.ts';
import { closest } from '../../text/suggest.ts';
import type { Invocation } from '../command.ts';
import { LISTED_COMMANDS } from '../commands/names.ts';
import { plainWords, runOptions } from '../flags.ts';

const HEADER_FLAGS: readonly string[] = ['target', 'define'];

/** These flags decide how a header is read, so whether a parameter has their name must be known before that. */
async function yieldHeaderFlags({ words, settings }: Invocation): Promise<void> {
  if (!dialectsWithExtensionOf(settings.read(schemaOptions).schema ?? '').some(({ chosenBy }) => chosenBy)) return;
  const without = settings.with(new Map());
  for (const name of HEADER_FLAGS) without.dropFlag(name);
  try {
    const { functions, isFunction } = findTarget((await new Project(without, () => {}).contract()).schema, words);
    const names = isFunction ? functions.flatMap((fn) => fieldsOf(fn.params).map(({ name }) => name)) : [];
    for (const name of HEADER_FLAGS.filter((flag) => names.includes(flag))) settings.dropFlag(name);
  } catch (error) {
    // Then the flags are rpcc's, and reading the header with them tells what is wrong.
    if (!(error instanceof RpccError)) throw error;
  }
}

/** The function that the words name. If they ask for help instead, prints it and gives undefined. */
export async function findCall(invocation: Invocation): Promise<Target | undefined> {
  const { words, settings, project, out, flagNames } = invocation;
  const { help } = settings.read({ help: runOptions.help });
  const commands = LISTED_COMMANDS.map(({ name }) => name);
  const origin = schemaOrigin(settings);
  const [first] = words;
  if (first?.startsWith('-')) plainWords([first], flagNames);
  if (first === undefined ? help || origin : first === 'help' && words.length === 1 && !origin) {
    const { overviewHelp } = await import('../help/overview-help.ts');
    out.write(await overviewHelp(invocation));
    return undefined;
  }
  const meant = first !== undefined && origin === undefined ? closest(first, commands) : undefined;
  if (meant)
    throw new RpccError('usage', `there is no command ${quote(first ?? '')}`, { hint: `Did you mean ${meant}?` });
  if (origin === undefined)
    plainWords(
      words.filter((word) => closest(word, flagNames)),
      flagNames,
    );

  if (origin === 'file' && HEADER_FLAGS.some((name) => settings.hasFlag(name))) await yieldHeaderFlags(invocation);
  const contract = await project.contract();
  const isNamedHelp = ({ service, name }: RpcFunction): boolean => (service.words.at(-1) ?? name) === 'help';
  if (first === 'help' && !allFunctions(contract.schema).some(isNamedHelp)) {
    await invocation.execute([...words.slice(1), '--help'], invocation);
    return undefined;
  }
  const target = findTarget(contract.schema, words, commands);
  if (help) {
    const { targetHelp } = await import('../help/function-help.ts');
    out.write(await targetHelp(target, contract, out));
    return undefined;
  }
  if (!target.isFunction) plainWords(target.rest, flagNames);
  return target.isFunction ? target : findFunction(contract.schema, words);
}
