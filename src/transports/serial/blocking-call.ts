import type { Libc } from './libc.ts';

/** Most calls return at once, and a timer would make each run a millisecond longer. */
const FIRST_LOOKS = 40;
const FIRST_LOOK_MS = 0.02;
const LOOK_MS = 2;

export interface BlockingCall {
  /** Whether the call succeeded. One that was given up did not. */
  readonly succeeded: Promise<boolean>;
  giveUp(): void;
}

/**
 * Makes a call that a driver may never return from. It gets a thread of its own, because Node waits for all threads of
 * its pool before it exits.
 */
export function startBlockingCall(libc: Libc, name: 'tcdrain' | 'close', fd: number): BlockingCall {
  const handle = new BigUint64Array(1);
  const failure = libc.call('pthread_create', handle, null, libc.addressOf(name), fd);
  if (failure) throw libc.errorOf(failure);
  const thread = handle[0] as bigint;
  const result = new Int32Array(2);
  let timer: NodeJS.Timeout | undefined;
  let settle: (hasSucceeded: boolean) => void;
  const succeeded = new Promise<boolean>((resolve) => {
    settle = resolve;
  });

  function hasReturned(): boolean {
    if (libc.call('pthread_tryjoin_np', thread, result) !== 0) return false;
    clearInterval(timer);
    timer = undefined;
    settle(result[0] === 0);
    return true;
  }

  function giveUp(): void {
    if (!timer) return;
    clearInterval(timer);
    timer = undefined;
    libc.call('pthread_cancel', thread);
    libc.call('pthread_detach', thread);
    settle(false);
  }

  const neverSet = new Int32Array(new SharedArrayBuffer(4));
  for (let look = 0; look < FIRST_LOOKS; look++) {
    Atomics.wait(neverSet, 0, 0, FIRST_LOOK_MS);
    if (hasReturned()) return { succeeded, giveUp };
  }
  timer = setInterval(hasReturned, LOOK_MS);
  return { succeeded, giveUp };
}
