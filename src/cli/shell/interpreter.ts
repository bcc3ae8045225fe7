import { RpccError } from '../../model/errors.ts';
import { escapeText, quote } from '../../text/escape.ts';
import { count } from '../../text/wording.ts';
import { splitWords } from '../../text/words.ts';
import type { Invocation } from '../command.ts';
import { LISTED_COMMANDS } from '../commands/names.ts';
import { plainWords, runOptions, splitLine } from '../flags.ts';
import type { FinishedCall } from '../session.ts';
import type { Terminal } from '../terminal.ts';

/** These would need the port or the terminal for themselves. */
const OUTSIDE_ONLY = ['shell', 'mock', 'sniff', 'completion'];
const MOST_CALLS_KEPT = 10_000;

const HELP = `Type what would follow rpcc on the command line, such as SERVICE FUNCTION ARG...
  list                       show the functions; --help after any of them shows its arguments
  save FILE [--force]        write the calls so far and their answers as a smoke test
  exit                       leave, as Ctrl-D does
Tab completes. A stream runs while you type; Ctrl-C stops it.
`;

export const SHELL_COMMANDS: readonly string[] = [
  ...LISTED_COMMANDS.map(({ name }) => name).filter((name) => !OUTSIDE_ONLY.includes(name)),
  ...['save', 'help', 'exit'],
];

/** A line's words. `rpcc` in front is dropped, so that examples can be pasted. */
export function wordsOfLine(line: string): string[] {
  const words = splitWords(line);
  if (!words) throw new RpccError('usage', `a quote is left open in ${quote(line)}`);
  return words[0] === 'rpcc' ? words.slice(1) : words;
}

export const isExit = (words: readonly string[]): boolean => /^(exit|quit)$/.test(words.join(' '));

/** Runs the lines of a shell, typed or piped, on one session. */
export class Interpreter {
  private readonly invocation: Invocation;
  private readonly calls: FinishedCall[] = [];

  constructor(invocation: Invocation) {
    this.invocation = invocation;
    invocation.session.onCall = (call): void => {
      if (this.calls.push(call) > MOST_CALLS_KEPT) this.calls.shift();
    };
  }

  /** Gives the line's status, or throws its failure. */
  async run(words: readonly string[], surroundings: Pick<Terminal, 'out' | 'err' | 'signal'>): Promise<number> {
    const { env, execute } = this.invocation;
    const [first = '', ...rest] = words;
    if (OUTSIDE_ONLY.includes(first)) {
      throw new RpccError('usage', `${first} does not run inside the shell`, { hint: 'Run it in another terminal.' });
    }
    if (first === 'save') await this.save(rest, surroundings);
    else if (first === 'help' && rest.length === 0) surroundings.out.write(HELP);
    else {
      const input = (): never => {
        throw new RpccError('usage', 'standard input belongs to the shell', { hint: 'Name a file instead.' });
      };
      return execute(first === 'help' ? [...rest, '--help'] : words, { ...surroundings, env, input });
    }
    return 0;
  }

  private async save(argv: readonly string[], { err }: Pick<Terminal, 'err'>): Promise<void> {
    const { flags, words } = splitLine(argv, { force: runOptions.force });
    const [path, ...surplus] = plainWords(words, ['force']);
    if (path === undefined || surplus.length > 0) {
      throw new RpccError('usage', 'save takes the name of one file', { hint: 'Try save smoke.yaml.' });
    }
    const { saveTranscript } = await import('./transcript.ts');
    const protocol = await this.invocation.project.protocol();
    const steps = saveTranscript(path, this.calls, protocol, flags.has('force'));
    err.write(`Saved ${count(steps, 'step')}; to run the file, use rpcc test ${escapeText(path)}\n`);
  }
}
