import type { StreamProtocol } from '../model/protocol.ts';
import type { Connection } from './connection.ts';
import { type Deadline, timeoutError } from './deadline.ts';
import type { Switchboard } from './switchboard.ts';

/** Long enough for a device to answer at 9600 baud. */
const QUIET_MS = 100;
/** Time to get the flood out at that speed, for each of its bytes. */
const BYTE_MS = 1.1;
/** How long the first answer to the flood is waited for. It shows how slow the device is. */
const MOST_LAG_MS = 2500;

/** Brings a device that holds half a frame to a frame's boundary. The deadline bounds each wait for silence. */
export async function resync(
  connection: Connection,
  board: Switchboard,
  { filler, flood, tries }: NonNullable<StreamProtocol['resync']>,
  { deadline, signal }: { readonly deadline: Deadline; readonly signal?: AbortSignal | undefined },
): Promise<void> {
  const inbox = board.open(undefined, deadline.timeout);
  inbox.listensTo = ({ kind }): boolean => kind === 'error';

  async function isAnswered(milliseconds: number): Promise<boolean> {
    for (const until = Date.now() + Math.min(milliseconds, deadline.left); !inbox.take(); ) {
      if (Date.now() >= until) return false;
      await inbox.wait(until - Date.now(), signal);
    }
    return true;
  }

  async function send(amount: number): Promise<void> {
    const bytes = new Uint8Array(amount).fill(filler);
    deadline.restart();
    board.announce(undefined, bytes);
    await connection.write(bytes, deadline, signal);
  }

  board.remarks.isMuted = true;
  try {
    await send(flood);
    const sentAt = Date.now();
    // One byte too many would leave the device in half a frame again, so each gets twice the time that this took.
    const patience = QUIET_MS + ((await isAnswered(MOST_LAG_MS)) ? 2 * (Date.now() - sentAt) : 0);
    while (await isAnswered(Math.max(patience, sentAt + flood * BYTE_MS + patience - Date.now())));
    for (let sent = 0; sent < tries; sent++) {
      await send(1);
      if (await isAnswered(patience)) return;
    }
    const hint = (await connection.link?.otherReaders?.()) ?? 'Check --baud and --protocol, or reset the device.';
    throw timeoutError('the device did not get back in step', hint);
  } finally {
    board.remarks.isMuted = false;
    board.close(inbox);
    deadline.restart();
  }
}
