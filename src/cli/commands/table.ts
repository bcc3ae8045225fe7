import type { Command } from '../command.ts';
import type { CommandEntry, CommandName } from './names.ts';

const LOADERS: Readonly<Record<CommandName, () => Promise<Command>>> = {
  call: async (): Promise<Command> => (await import('./call.ts')).call,
  list: async (): Promise<Command> => (await import('./list.ts')).list,
  describe: async (): Promise<Command> => (await import('./describe.ts')).describe,
  encode: async (): Promise<Command> => (await import('./encode.ts')).encode,
  decode: async (): Promise<Command> => (await import('./decode.ts')).decode,
  sniff: async (): Promise<Command> => (await import('./sniff.ts')).sniff,
  shell: async (): Promise<Command> => (await import('./shell.ts')).shell,
  test: async (): Promise<Command> => (await import('./test.ts')).test,
  mock: async (): Promise<Command> => (await import('./mock.ts')).mock,
  check: async (): Promise<Command> => (await import('./check.ts')).check,
  diff: async (): Promise<Command> => (await import('./diff.ts')).diff,
  init: async (): Promise<Command> => (await import('./init.ts')).init,
  ports: async (): Promise<Command> => (await import('./ports.ts')).ports,
  config: async (): Promise<Command> => (await import('./config.ts')).config,
  completion: async (): Promise<Command> => (await import('./completion.ts')).completion,
  create: async (): Promise<Command> => (await import('./init.ts')).init,
};

/** Only `run.ts` imports this. A command that needs another gets it from its invocation, or they would form a circle. */
export function loadCommand({ name }: CommandEntry): Promise<Command> {
  return LOADERS[name]();
}
