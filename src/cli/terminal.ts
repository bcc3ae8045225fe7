import type { Environment } from '../config/configuration.ts';
import type { Style } from '../render/style.ts';

/** Standard output or standard error. */
export interface Output {
  readonly isTerminal: boolean;
  /** In columns; Infinity for a pipe or a file, where nothing needs to be folded. */
  readonly width: number;
  readonly style: Style;
  /** Returns false if the reader lags: await `drained` before writing much more. */
  write(text: string | Uint8Array): boolean;
  drained(): Promise<void>;
  /** Whether the system has all that was written, so that its buffers may be used again. */
  isEmpty?(): boolean;
  /** From now on a slow reader makes writes queue up, where they would else hold up the whole process. */
  neverBlock?(): void;
}

/** All that a run has of its surroundings. */
export interface Terminal {
  readonly out: Output;
  readonly err: Output;
  readonly env: Environment;
  /** Standard input. It is only opened when asked for. */
  input(): NodeJS.ReadableStream & AsyncIterable<Uint8Array> & { readonly isTTY?: boolean };
  /** Fires on Ctrl-C, on SIGTERM and when standard output has no reader left, with an `Interrupted` as its reason. */
  readonly signal: AbortSignal;
}

/** The run was told to end. It is no fault, and is not reported. */
export class Interrupted extends Error {
  readonly exitStatus: number;

  constructor(exitStatus: number) {
    super('interrupted');
    this.exitStatus = exitStatus;
  }
}
