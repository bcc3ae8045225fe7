import type { Command, CommandEntry } from '../command.ts';

export const CALL_ENTRY: CommandEntry = {
  name: 'call',
  summary: "call a function whose service has a command's name",
  import: async (): Promise<Command> => (await import('./call.ts')).call,
};

export const COMMANDS: readonly CommandEntry[] = [
  CALL_ENTRY,
  {
    name: 'list',
    summary: 'show the services, functions, types and constants',
    import: async (): Promise<Command> => (await import('./list.ts')).list,
  },
  {
    name: 'describe',
    summary: 'show one service, function, type or constant in full',
    import: async (): Promise<Command> => (await import('./describe.ts')).describe,
  },
  {
    name: 'encode',
    summary: 'print the bytes of a request, a reply or a value',
    import: async (): Promise<Command> => (await import('./encode.ts')).encode,
  },
  {
    name: 'decode',
    summary: 'show which bytes of a dump or capture are which field',
    import: async (): Promise<Command> => (await import('./decode.ts')).decode,
  },
  {
    name: 'sniff',
    summary: 'decode live traffic, as a tap or as a proxy',
    import: async (): Promise<Command> => (await import('./sniff.ts')).sniff,
  },
  {
    name: 'shell',
    summary: 'prompt for calls on one open connection',
    import: async (): Promise<Command> => (await import('./shell.ts')).shell,
  },
  {
    name: 'test',
    summary: 'run smoke tests',
    import: async (): Promise<Command> => (await import('./test.ts')).test,
  },
  {
    name: 'mock',
    summary: 'play the device',
    import: async (): Promise<Command> => (await import('./mock.ts')).mock,
  },
  {
    name: 'check',
    summary: 'validate the schema',
    import: async (): Promise<Command> => (await import('./check.ts')).check,
  },
  {
    name: 'diff',
    summary: 'list the changes between two schemas that break the wire',
    import: async (): Promise<Command> => (await import('./diff.ts')).diff,
  },
  {
    name: 'init',
    summary: 'write rpcc.config.yaml',
    import: async (): Promise<Command> => (await import('./init.ts')).init,
  },
  {
    name: 'ports',
    summary: 'list the serial ports',
    import: async (): Promise<Command> => (await import('./ports.ts')).ports,
  },
  {
    name: 'config',
    summary: 'show each setting and where it came from',
    import: async (): Promise<Command> => (await import('./config.ts')).config,
  },
  {
    name: 'completion',
    summary: 'print a completion script for bash, zsh or fish',
    import: async (): Promise<Command> => (await import('./completion.ts')).completion,
  },
  {
    name: 'create',
    summary: "write rpcc.config.yaml, with lrpcc's flags",
    hidden: true,
    import: async (): Promise<Command> => (await import('./init.ts')).init,
  },
];

/** Those that help and completion offer. */
export const LISTED_COMMANDS: readonly CommandEntry[] = COMMANDS.filter(({ hidden }) => !hidden);
