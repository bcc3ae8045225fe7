import { Configuration, type Environment, type Flags } from '../config/configuration.ts';
import { outputOptions, SETTINGS, selectorOptions } from '../config/options.ts';
import { RpccError, SourceError } from '../model/errors.ts';
import type { OptionTable } from '../model/options.ts';
import type { Diagnostic } from '../model/source.ts';
import type { Field } from '../model/type.ts';
import { formatDiagnostic } from '../render/problem.ts';
import type { Warn } from '../syntax/read-source.ts';
import { quote } from '../text/escape.ts';
import type { Command, Invocation } from './command.ts';
import { CALL_ENTRY, type CommandEntry, commandNamed } from './commands/names.ts';
import { loadCommand } from './commands/table.ts';
import { flagNamesOf, GLOBAL_OPTIONS, plainWords, runOptions, splitLine, withoutYielded } from './flags.ts';
import { reportFailure } from './report.ts';
import { Session } from './session.ts';
import type { Terminal } from './terminal.ts';

interface CommandLine {
  readonly entry: CommandEntry;
  readonly command: Command;
  /** False for a call that starts with its service. */
  readonly isNamed: boolean;
  readonly table: OptionTable;
}

/** The command is the first word that is neither a flag nor the value of one. */
async function findCommand(argv: readonly string[]): Promise<CommandLine> {
  const { words } = splitLine(argv, GLOBAL_OPTIONS);
  const mayBeValue = (index: number): boolean => /^-[^=]+$/.test(words[index - 1] ?? '') && !commandNamed(words[index]);
  const entry = commandNamed(words.find((word, index) => !word.startsWith('-') && !mayBeValue(index)));
  const command = await loadCommand(entry ?? CALL_ENTRY);
  const table = { ...GLOBAL_OPTIONS, ...command.options };
  return { entry: entry ?? CALL_ENTRY, command, isNamed: entry !== undefined, table };
}

/** In a shell, the schema and the connection are settled. */
function refuseSessionFlags(names: ReadonlySet<string>): void {
  const isSettled = (name: string): boolean => name in SETTINGS || name in selectorOptions;
  const settled = [...names].find((name) => isSettled(name) && name !== 'timeout' && !(name in outputOptions));
  if (settled === undefined) return;
  throw new RpccError('usage', `--${settled} cannot change inside the shell`, { hint: 'Pass it to rpcc shell.' });
}

function invocationOf(
  argv: readonly string[],
  { entry, command, isNamed, table }: CommandLine,
  settings: Configuration,
  session: Session,
  terminal: Terminal,
): Invocation {
  const flagNames = flagNamesOf(table);
  const withoutName = (words: readonly string[]): readonly string[] =>
    isNamed && words.includes(entry.name) ? words.toSpliced(words.indexOf(entry.name), 1) : words;

  function yieldFlags(parameters: readonly Field[]): readonly string[] {
    const kept = withoutYielded(table, parameters);
    const { names, words, incomplete } = splitLine(argv, kept);
    for (const name of splitLine(argv, table).names) if (!names.has(name)) settings.dropFlag(name);
    if (settings !== session.project.settings) refuseSessionFlags(names);
    if (incomplete) throw incomplete;
    if (names.has('version'))
      throw new RpccError('usage', '--version goes with no command', { hint: 'Run rpcc --version.' });
    settings.check(kept);
    return withoutName(words);
  }

  const words = command.takesCall ? withoutName(splitLine(argv, table).words) : plainWords(yieldFlags([]), flagNames);
  const { json } = settings.read(outputOptions);
  return {
    ...terminal,
    words,
    settings,
    json,
    session,
    project: session.project,
    warn: session.warn,
    flagNames,
    yieldFlags,
    execute: (line, surroundings) => execute(line, surroundings, session),
    loadCommand,
  };
}

async function dispatch(line: CommandLine, invocation: Invocation): Promise<number> {
  const { entry, command, isNamed } = line;
  const { words, settings, out } = invocation;
  if (settings.read({ help: runOptions.help }).help && isNamed && !(command.takesCall && words.length > 0)) {
    const { commandHelp } = await import('./help/command-help.ts');
    out.write(await commandHelp(entry, command, out));
    return 0;
  }
  if (command.usage === '' && words.length > 0) {
    throw new RpccError('usage', `${entry.name} takes no arguments, got ${quote(words.join(' '))}`, {
      hint: `To reach a service that is named ${entry.name}, put call in front.`,
    });
  }
  if (!command.takesProfiles && settings.read(selectorOptions).profile.length > 1) {
    throw new RpccError('usage', 'only rpcc test takes several --profile flags');
  }
  return (await command.run(invocation)) ?? 0;
}

/** Help is wanted most when something is broken, so for the overview a bad config only warns. */
async function loadSettings(
  flags: Flags,
  words: readonly string[],
  env: Environment,
  warn: Warn,
): Promise<Configuration> {
  try {
    return await Configuration.load(flags, env, warn);
  } catch (error) {
    if (!(error instanceof SourceError) || !flags.has('help') || words.length > 0) throw error;
    warn({ severity: 'warning', message: 'the config has errors, and is left out', hint: 'rpcc config shows them.' });
    return new Configuration(new Map([['help', ['true']]]), {});
  }
}

async function runLine(argv: readonly string[], terminal: Terminal, shared?: Session): Promise<number> {
  const line = await findCommand(argv);
  const { flags, words } = splitLine(argv, line.table);
  const { err, out, env } = terminal;
  if (flags.has('version') && words.length === 0) {
    out.write(`rpcc ${(await import('../../package.json', { with: { type: 'json' } })).default.version}\n`);
    return 0;
  }
  const warn = (diagnostic: Diagnostic): void => void err.write(formatDiagnostic(diagnostic, err.style, err.width));
  const needsNoConfig = line.command.ignoresConfig || (flags.has('help') && line.isNamed && words.length === 1);
  const settings =
    shared?.project.settings.with(flags) ??
    (needsNoConfig ? new Configuration(flags, env) : await loadSettings(flags, words, env, warn));
  const session = shared ?? new Session(settings, terminal);
  let status: number;
  try {
    await session.trace(settings);
    status = await dispatch(line, invocationOf(argv, line, settings, session, terminal));
  } catch (error) {
    // The first failure says more than the bytes that it left unsent.
    if (!shared) await session.close().catch(() => {});
    throw error;
  }
  if (shared) return status;
  const wasInterrupted = terminal.signal.aborted;
  await session.close();
  // An interruption of the closing may have left bytes unsent.
  if (status === 0 && !wasInterrupted) terminal.signal.throwIfAborted();
  return status;
}

/** Runs one command line, and throws if it fails. A shell passes its session, whose settings then count too. */
async function execute(argv: readonly string[], terminal: Terminal, shared?: Session): Promise<number> {
  try {
    return await runLine(argv, terminal, shared);
  } catch (error) {
    // Not left to the command: a bad config or a mistyped word ends the run before that is reached.
    if (argv.some((word) => word.startsWith('--junit'))) {
      await import('./test/junit-file.ts')
        .then(({ discardReport }) => discardReport(argv))
        .catch((failure: unknown) => reportFailure(failure, terminal));
    }
    throw error;
  }
}

/** Runs one command line, reports any failure, and gives the exit status. */
export function run(argv: readonly string[], terminal: Terminal, shared?: Session): Promise<number> {
  return execute(argv, terminal, shared).catch((error: unknown) => reportFailure(error, terminal));
}
