import { setTimeout as sleep } from 'node:timers/promises';
import type { StreamProtocol } from '../model/protocol.ts';
import { OpenCalls } from '../wire/open-calls.ts';
import { type Deadline, timeoutError } from './deadline.ts';
import type { Line } from './line.ts';

/** Long enough for a device to answer at 9600 baud. */
const QUIET_MS = 100;
/** Time to get the flood out at that speed, for each of its bytes. */
const BYTE_MS = 1.1;

type Recipe = NonNullable<StreamProtocol['resync']>;

function holdsError(protocol: StreamProtocol, bytes: Uint8Array): boolean {
  const context = { from: 'device', conversation: new OpenCalls() } as const;
  return bytes.some((_, at) => {
    const reading = protocol.read(bytes, at, bytes.length, context);
    return reading.status === 'message' && reading.message.kind === 'error';
  });
}

/** Brings a device that holds half a frame to a frame's boundary. The deadline bounds each wait for silence. */
export async function resync(
  line: Line,
  protocol: StreamProtocol,
  { filler, flood, tries }: Recipe,
  { deadline, signal }: { readonly deadline: Deadline; readonly signal?: AbortSignal | undefined },
  tap: (from: 'client' | 'device', bytes: Uint8Array) => void,
): Promise<void> {
  const { listener } = line;
  let chunks: Uint8Array[] = [];
  line.listener = {
    data(chunk: Uint8Array): void {
      tap('device', chunk);
      chunks.push(chunk);
    },
    lost: (error): void => listener?.lost(error),
  };

  async function answerTo(amount: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(amount).fill(filler);
    deadline.restart();
    chunks = [];
    tap('client', bytes);
    await line.write(bytes, deadline, signal);
    let pause = QUIET_MS + amount * BYTE_MS;
    for (let seen = -1; seen < chunks.length && deadline.remaining > 1; pause = QUIET_MS) {
      seen = chunks.length;
      await sleep(pause);
    }
    return Buffer.concat(chunks);
  }

  try {
    await answerTo(flood);
    for (let sent = 0; sent < tries; sent++) if (holdsError(protocol, await answerTo(1))) return;
    throw timeoutError('the device did not get back in step', 'Check --baud and --protocol, or reset the device.');
  } finally {
    line.listener = listener;
    deadline.restart();
  }
}
