import type { Configuration } from '../config/configuration.ts';
import type { OptionTable } from '../model/options.ts';
import type { Field } from '../model/type.ts';
import type { Project } from '../project/project.ts';
import type { Warn } from '../syntax/read-source.ts';
import type { CommandEntry } from './commands/names.ts';
import type { Session } from './session.ts';
import type { Terminal } from './terminal.ts';

/** One command line, ready to run. */
export interface Invocation extends Terminal {
  /** What follows the command's name, without the flags. */
  readonly words: readonly string[];
  /** Flags, variables and config. The command's own flags are read from here too. */
  readonly settings: Configuration;
  readonly json: boolean;
  readonly session: Session;
  readonly project: Project;
  readonly warn: Warn;
  /** The names of all flags that the command takes. */
  readonly flagNames: readonly string[];
  /** Gives flags that these parameters shadow back to the words, checks the rest, and returns the words. */
  yieldFlags(parameters: readonly Field[]): readonly string[];
  /** Runs another command line in the same session. Gives its status, or throws its failure. */
  execute(argv: readonly string[], terminal: Terminal): Promise<number>;
  loadCommand(entry: CommandEntry): Promise<Command>;
}

export interface Command {
  /** What follows its name: `[HEX...]`. Empty if it takes no words. */
  readonly usage: string;
  /** More than the table's summary says, in sentences. */
  readonly about?: string;
  readonly options?: OptionTable;
  /** The shared settings that its help shows. */
  readonly shows?: readonly string[];
  readonly examples?: readonly (readonly [words: string, what: string])[];
  /** Its words are a function and its arguments: it handles `--help` after them, and unknown flags, itself. */
  readonly takesCall?: boolean;
  /** It runs without reading any config, even a broken one. */
  readonly ignoresConfig?: boolean;
  /** It takes `--profile` several times. */
  readonly takesProfiles?: boolean;
  /** Gives the exit status, if that is not 0. Failures are thrown. */
  run(invocation: Invocation): Promise<number | undefined> | Promise<void>;
}
