import { SETTING_GROUPS } from '../../config/options.ts';
import type { OptionTable } from '../../model/options.ts';
import type { Command } from '../command.ts';
import type { CommandEntry } from '../commands/names.ts';
import { GLOBAL_OPTIONS } from '../flags.ts';
import type { Output } from '../terminal.ts';
import { formatPage } from './page.ts';

/** Past this many, settings are shown by topic. */
const MOST_UNGROUPED = 24;

export const MORE_FLAGS = 'rpcc config --help lists all settings.';

export function pickOptions(names: readonly string[], table = GLOBAL_OPTIONS): OptionTable {
  return Object.fromEntries(names.flatMap((name) => (table[name] ? [[name, table[name]]] : [])));
}

export function commandHelp({ name, summary }: CommandEntry, command: Command, out: Output): Promise<string> {
  const { usage, about, options, shows = [], examples } = command;
  const showsAll = shows.length > MOST_UNGROUPED;
  return formatPage(
    {
      usage: [`${name} ${usage}`.trim()],
      about: [`${summary.replace(/^./, (first) => first.toUpperCase())}.`, about].filter(Boolean).join(' '),
      flags: showsAll ? SETTING_GROUPS : { Flags: { ...options, ...pickOptions(shows) } },
      examples,
      closing: showsAll ? undefined : MORE_FLAGS,
    },
    out,
  );
}
