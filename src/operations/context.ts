import type { Configuration } from '../config/configuration.ts';
import type { FindingSink } from '../conversation/finding.ts';
import type { Project } from '../project/project.ts';
import type { Warn } from '../syntax/read-source.ts';

/** What a front end gives every operation. */
export interface Context {
  readonly project: Project;
  /** The project's, with whatever was given for this operation alone. */
  readonly settings: Configuration;
  readonly warn: Warn;
  /** Ends the operation. */
  readonly signal: AbortSignal;
}

/** Takes the findings of `decode` and `sniff`, and may be slow to. */
export interface Audience extends FindingSink {
  /** How many bytes it has been given, and how many of them were no sound frame. */
  readonly bytes: number;
  readonly junkBytes: number;
  /** It wants no more. */
  readonly isDone: boolean;
  /** A person watches, who wants the end at once and not all that waits. */
  readonly isWatched: boolean;
  /** No more findings are at hand for now. */
  flush(): void;
  /** Resolves when it has room for more. */
  drained(): Promise<void>;
  /** After the last finding. */
  finish(): Promise<void>;
}

/** A pcapng file that is to keep the traffic. */
export interface Recording {
  readonly record?: string | undefined;
  /** It may replace a file that is there. */
  readonly force?: boolean;
}
