import { RpccError } from '../../model/errors.ts';
import { allFunctions } from '../../model/schema.ts';
import { schemaOrigin } from '../../project/load-contract.ts';
import type { Invocation } from '../command.ts';
import { LISTED_COMMANDS } from '../commands/names.ts';
import { exampleOf } from '../schema/example.ts';
import { MORE_FLAGS, pickOptions } from './command-help.ts';
import { subcommandsOf } from './function-help.ts';
import { formatPage, type Listing } from './page.ts';

const COMMON_FLAGS = [
  'schema',
  'url',
  'baud',
  'timeout',
  'config',
  'profile',
  'demo',
  'json',
  'trace',
  'help',
  'version',
];

/** The services and an example. Help is wanted most when something is broken, so a bad schema only warns. */
async function schemaPart({ settings, project, warn }: Invocation): Promise<{ services: Listing; examples: Listing }> {
  const origin = schemaOrigin(settings);
  try {
    if (origin !== undefined && origin !== 'guessed') {
      const contract = await project.contract();
      const functions = allFunctions(contract.schema);
      const first = functions.find((fn) => !fn.builtIn && !fn.service.builtIn && !fn.unusable);
      return {
        services: subcommandsOf({ path: [], functions }),
        examples: first ? [[exampleOf(first, contract), '']] : [],
      };
    }
  } catch (error) {
    if (!(error instanceof RpccError)) throw error;
    warn({
      severity: 'warning',
      message: `the services are left out: ${error.message}`,
      hint: 'rpcc check says more.',
    });
  }
  return { services: [], examples: [['--demo math add 3 7', 'call the built-in demo device']] };
}

export async function overviewHelp(invocation: Invocation): Promise<string> {
  const { services, examples } = await schemaPart(invocation);
  const commands = LISTED_COMMANDS.map(({ name, summary }) => [name, summary] as const);
  return formatPage(
    {
      usage: ['SERVICE FUNCTION [ARG...]', 'COMMAND [ARG...]'],
      about: 'Calls, decodes, tests and plays a device that speaks a binary protocol, from its schema alone.',
      commands: [...services, ...commands],
      flags: { Flags: pickOptions(COMMON_FLAGS) },
      examples,
      closing: `Add --help to any command, service or function. ${MORE_FLAGS}`,
    },
    invocation.out,
  );
}
