/** What is known of a command before its code is loaded. */
export interface CommandEntry<Name extends string = CommandName> {
  readonly name: Name;
  readonly summary: string;
  /** Kept for those who come from another tool, and left out of the help. */
  readonly hidden?: boolean;
}

const ENTRIES = [
  { name: 'call', summary: "call a function whose service has a command's name" },
  { name: 'list', summary: 'show the services, functions, types and constants' },
  { name: 'describe', summary: 'show one service, function, type or constant in full' },
  { name: 'encode', summary: 'print the bytes of a request, a reply or a value' },
  { name: 'decode', summary: 'show which bytes of a dump or capture are which field' },
  { name: 'sniff', summary: 'decode live traffic, as a tap or as a proxy' },
  { name: 'shell', summary: 'prompt for calls on one open connection' },
  { name: 'test', summary: 'run smoke tests' },
  { name: 'mock', summary: 'play the device' },
  { name: 'check', summary: 'validate the schema' },
  { name: 'diff', summary: 'list the changes between two schemas that break the wire' },
  { name: 'init', summary: 'write rpcc.config.yaml' },
  { name: 'ports', summary: 'list the serial ports' },
  { name: 'config', summary: 'show each setting and where it came from' },
  { name: 'completion', summary: 'print a completion script for bash, zsh or fish' },
  { name: 'create', summary: "write rpcc.config.yaml, with lrpcc's flags", hidden: true },
] as const satisfies readonly CommandEntry<string>[];

export type CommandName = (typeof ENTRIES)[number]['name'];

export const COMMANDS: readonly CommandEntry[] = ENTRIES;

/** Also runs a line that names no command. */
export const CALL_ENTRY: CommandEntry = ENTRIES[0];

/** Those that help and completion offer. */
export const LISTED_COMMANDS: readonly CommandEntry[] = COMMANDS.filter(({ hidden }) => !hidden);

export function commandNamed(word: string | undefined): CommandEntry | undefined {
  return COMMANDS.find(({ name }) => name === word);
}
