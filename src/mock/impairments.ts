import { createHash } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Message } from '../model/message.ts';
import type { Settings } from '../model/options.ts';
import type { MockCall } from './behaviour.ts';
import type { Device } from './device.ts';
import { mockOptions } from './options.ts';

const LONGEST_NOISE = 8;

/** Gives random bytes for that share of the times it is asked, and the same ones for the same seed. */
function chance(share: number, seed: string): () => Buffer | undefined {
  let draws = 0;
  return (): Buffer | undefined => {
    const bytes = createHash('sha256').update(`${seed} ${draws++}`).digest();
    return bytes.readUInt32LE() / 2 ** 32 < share ? bytes.subarray(4) : undefined;
  };
}

/** The source of the junk that `--mock-noise` asks for. */
export function noiseOf(settings: Settings): (() => Uint8Array | undefined) | undefined {
  const { 'mock-noise': share, 'mock-seed': seed } = settings.read(mockOptions);
  if (share === 0) return undefined;
  const draw = chance(share, `noise ${seed}`);
  return (): Uint8Array | undefined => {
    const bytes = draw();
    return bytes?.subarray(1, 2 + (bytes.readUInt8() % LONGEST_NOISE));
  };
}

/** The device, as slow and as lossy as the settings ask. A call whose reply is lost has still run. */
export function impaired(device: Device, settings: Settings): Device {
  const { 'mock-delay': delay, 'mock-drop': share, 'mock-seed': seed } = settings.read(mockOptions);
  if (delay === 0 && share === 0) return device;
  const isLost = chance(share, `drop ${seed}`);
  return async function* answer(call: MockCall): AsyncGenerator<Message> {
    const { signal } = call;
    if (delay > 0) await sleep(delay, undefined, { signal }).catch(() => {});
    for await (const message of device(call)) {
      if (signal.aborted) return;
      if (message.signal === 'end' || !isLost()) yield message;
      // A stream that never waits, and is all lost, must still let the stop frame in.
      else await nextTurn();
    }
  };
}
