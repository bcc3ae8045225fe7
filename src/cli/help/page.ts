import yargs from 'yargs';
import type { Option, OptionTable } from '../../model/options.ts';
import { wrapWords } from '../../render/width.ts';
import { formatDuration } from '../../text/duration.ts';
import { escapeLines, escapeText } from '../../text/escape.ts';
import { listOf } from '../../text/wording.ts';
import type { Output } from '../terminal.ts';

/** Longer lines are hard to read. */
const WIDEST = 110;
/**
 * Takes no room, and keeps yargs from giving a meaning to our text. It would show a name of one letter with one dash,
 * find `constructor` among its own objects' keys, and put the program's name in place of `$0`.
 */
const FILLER = '\u200b';

export type Listing = readonly (readonly [name: string, text: string])[];

export interface HelpPage {
  /** Each without `rpcc`. */
  readonly usage: readonly string[];
  readonly about?: string | undefined;
  /** Subcommands, each with the words that lead to it. */
  readonly commands?: Listing;
  /** Flags under their headings. */
  readonly flags: Readonly<Record<string, OptionTable>>;
  readonly examples?: Listing | undefined;
  readonly closing?: string | undefined;
}

function describeOption({ describe, choices, kind, default: usual }: Option): string {
  const shown = kind === 'duration' && typeof usual === 'number' ? formatDuration(usual) : usual;
  return (
    describe + (choices ? `: ${listOf(choices, 'or', Infinity)}` : '') + (usual && kind !== 'flag' ? ` (${shown})` : '')
  );
}

/** Lays a page out to the terminal's width. */
export async function formatPage(page: HelpPage, { style, width }: Output): Promise<string> {
  const parser = yargs([]).scriptName('rpcc').locale('en').help(false).version(false).wrap(Math.min(width, WIDEST));
  const usage = page.usage.map((line, index) => `${index ? 'Or' : 'Usage'}: rpcc ${line}`).join('\n');
  const head = escapeLines(page.about ? `${usage}\n\n${page.about.trim()}` : usage);
  parser.usage(head.split('$').join(`$${FILLER}`));
  for (const [name, text] of page.commands ?? []) parser.command(escapeText(name), escapeText(text));
  for (const [heading, table] of Object.entries(page.flags)) {
    for (const [name, option] of Object.entries(table)) {
      const isOnByDefault = option.default === true;
      const describe = escapeText(`${isOnByDefault ? 'do not ' : ''}${describeOption(option)}`);
      parser.option(isOnByDefault ? `no-${name}` : name + FILLER, {
        describe,
        group: `${heading}:`,
        alias: option.alias ?? [],
      });
    }
  }
  const examples = (page.examples ?? []).map(
    ([words, what]) => `  rpcc ${escapeText(words)}${what && style.dim(`   # ${what}`)}`,
  );
  // yargs would fold an example, which could then not be pasted.
  const sections = [
    (await parser.getHelp()).replaceAll(FILLER, ''),
    examples.length > 0 && `Examples:\n${examples.join('\n')}`,
    page.closing && wrapWords(page.closing, width).join('\n'),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`.replace(/^[A-Z][\w ]*:$/gm, (heading) => style.bold(heading));
}
