import { fileError } from '../syntax/file-error.ts';
import { type ProcessOutput, processOutput } from './process-output.ts';
import { Interrupted, type Terminal } from './terminal.ts';

const SIGNAL_STATUS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

/** The surroundings of the real process. */
export async function processTerminal(): Promise<Terminal & Record<'out' | 'err', ProcessOutput>> {
  const controller = new AbortController();
  for (const [name, status] of Object.entries(SIGNAL_STATUS)) {
    // The first asks to stop streams and release the port; a second one insists.
    process.on(name, () =>
      controller.signal.aborted ? process.exit(status) : controller.abort(new Interrupted(status)),
    );
  }
  const onOutputError = (error: NodeJS.ErrnoException): void =>
    controller.abort(error.code === 'EPIPE' ? new Interrupted(0) : fileError('write', 'standard output', error));
  return {
    out: await processOutput('stdout', onOutputError),
    err: await processOutput('stderr', () => {}),
    env: process.env,
    input: (): NodeJS.ReadStream => process.stdin,
    signal: controller.signal,
  };
}
