import { once } from 'node:events';
import { PLAIN, type Style } from '../render/style.ts';
import { fileError } from '../syntax/file-error.ts';
import { Interrupted, type Output, type Terminal } from './terminal.ts';

const SIGNAL_STATUS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

async function styleOf(stream: NodeJS.WriteStream): Promise<Style> {
  const { NO_COLOR, TERM } = process.env;
  return stream.isTTY && !NO_COLOR && TERM !== 'dumb' ? (await import('../render/colour.ts')).COLOURED : PLAIN;
}

async function outputOf(stream: NodeJS.WriteStream, onError: (error: NodeJS.ErrnoException) => void): Promise<Output> {
  let isBroken = false;
  stream.on('error', (error) => {
    if (!isBroken) onError(error);
    isBroken = true;
  });
  return {
    isTerminal: stream.isTTY === true,
    get width(): number {
      return stream.isTTY ? stream.columns || 80 : Infinity;
    },
    style: await styleOf(stream),
    write: (text: string | Uint8Array): boolean => isBroken || stream.write(text),
    async drained(): Promise<void> {
      if (!isBroken && stream.writableNeedDrain) await once(stream, 'drain').catch(() => {});
    },
    neverBlock(): void {
      // Node has no public way to undo the blocking mode that it gives a terminal.
      (stream as { _handle?: { setBlocking?(isBlocking: boolean): void } })._handle?.setBlocking?.(false);
    },
  };
}

/** The surroundings of the real process. */
export async function processTerminal(): Promise<Terminal> {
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
    out: await outputOf(process.stdout, onOutputError),
    err: await outputOf(process.stderr, () => {}),
    env: process.env,
    input: (): NodeJS.ReadStream => process.stdin,
    signal: controller.signal,
  };
}

/** Waits until the system has all that was written. */
export async function flushProcessOutput(): Promise<void> {
  const flush = (stream: NodeJS.WriteStream): Promise<unknown> =>
    new Promise((done) => (stream.writableLength > 0 ? stream.write('', done) : setImmediate(done)));
  await Promise.all([flush(process.stdout), flush(process.stderr)]);
}
