import { once } from 'node:events';
import { fstatSync, writeSync } from 'node:fs';
import { PLAIN, type Style } from '../render/style.ts';
import type { Output } from './terminal.ts';

/** An empty pipe takes this much without a wait. */
const MOST_WRITTEN_DIRECTLY = 4096;

export interface ProcessOutput extends Output {
  /** Waits until the system has all that was written. */
  flush(): Promise<void>;
}

function mayBeTerminal(fd: number): boolean {
  try {
    return process.platform === 'win32' || fstatSync(fd).isCharacterDevice();
  } catch {
    return true;
  }
}

/** How much was written. A failure is left for the stream to meet and report. */
function writeDirectly(fd: number, bytes: Uint8Array): number {
  try {
    return writeSync(fd, bytes);
  } catch {
    return 0;
  }
}

async function styleOf(isTerminal: boolean): Promise<Style> {
  const { NO_COLOR, TERM } = process.env;
  return isTerminal && !NO_COLOR && TERM !== 'dumb' ? (await import('../render/colour.ts')).COLOURED : PLAIN;
}

/** Node's stream for a pipe takes a tenth as long to set up as Node does to start, so short output goes without. */
export async function processOutput(
  name: 'stdout' | 'stderr',
  onError: (error: NodeJS.ErrnoException) => void,
): Promise<ProcessOutput> {
  const fd = name === 'stdout' ? 1 : 2;
  let stream: NodeJS.WriteStream | undefined;
  let room = MOST_WRITTEN_DIRECTLY;
  let isBroken = false;

  function opened(): NodeJS.WriteStream {
    stream ??= process[name].on('error', (error) => {
      if (!isBroken) onError(error);
      isBroken = true;
    });
    return stream;
  }

  const isTerminal = mayBeTerminal(fd) && opened().isTTY === true;
  return {
    isTerminal,
    get width(): number {
      return isTerminal ? opened().columns || 80 : Infinity;
    },
    style: await styleOf(isTerminal),
    write(text: string | Uint8Array): boolean {
      if (stream || text.length > room) return isBroken || opened().write(text);
      const bytes = Buffer.from(text);
      const written = writeDirectly(fd, bytes);
      room -= written;
      return written === bytes.length || opened().write(bytes.subarray(written));
    },
    async drained(): Promise<void> {
      if (!isBroken && stream?.writableNeedDrain) await once(stream, 'drain').catch(() => {});
    },
    isEmpty: (): boolean => !stream?.writableLength,
    neverBlock(): void {
      // Node has no public way to undo the blocking mode that it gives a terminal.
      (opened() as { _handle?: { setBlocking?(isBlocking: boolean): void } })._handle?.setBlocking?.(false);
    },
    async flush(): Promise<void> {
      if (stream)
        await new Promise((done) => (opened().writableLength ? opened().write('', done) : setImmediate(done)));
    },
  };
}
