import type { Damage, Stray } from '../conversation/finding.ts';
import { RpccError } from '../model/errors.ts';
import type { Message } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { functionLabel } from '../model/schema.ts';
import { toSpacedHex } from '../text/hex.ts';
import { count } from '../text/wording.ts';
import type { Endpoint } from './connection.ts';
import { type Deadline, timeoutError } from './deadline.ts';

const MOST_BYTES_SHOWN = 512;

/** One line of hex, cut if it is long. */
export function showBytes(bytes: Uint8Array, most = 64): string {
  return toSpacedHex(bytes.subarray(0, most)) + (bytes.length > most ? ' …' : '');
}

const sentences = (...all: (string | false | undefined)[]): string => all.filter(Boolean).join('\n');

/** `the reply to math add` */
function answerTo(request: Message | undefined): string {
  if (!request?.fn) return 'reply';
  return `${request.fn.deviceStreams ? 'message from' : 'reply to'} ${functionLabel(request.fn)}`;
}

function whatCame(heard: Uint8Array, total: number): string {
  return total === 0 ? '' : `; ${count(total, 'byte')} came:\n${showBytes(heard, MOST_BYTES_SHOWN)}`;
}

/** What came in place of an answer. */
export interface Heard {
  /** The first of the bytes that were neither a message nor text, and how many there were. */
  readonly bytes: Uint8Array;
  readonly total: number;
  readonly hasText: boolean;
}

interface Silence extends Heard {
  readonly request: Message | undefined;
  readonly deadline: Deadline;
  readonly protocol: StreamProtocol;
  readonly endpoint: Endpoint;
  readonly echo: boolean;
  /** The device has answered before on this connection. */
  readonly hasAnswered: boolean;
  /** A sentence on the other programs that read the port. */
  readonly others: string | undefined;
}

function causesOf({ request, total, hasText, hasAnswered }: Silence): string {
  if (total > 0) {
    return 'Likely causes: a wrong --baud, bytes lost on the line, a device that reset, or a schema that is not its own.';
  }
  if (request?.fn?.deviceStreams) return 'If its messages are rare, raise --timeout; --timeout 0 waits for ever.';
  if (hasText)
    return 'The device printed text, so it runs and the speed is right. If the function is slow, raise --timeout.';
  return hasAnswered
    ? 'The device answered before, so it may have hung or reset. If the function is slow, raise --timeout.'
    : 'Check that the device runs and that --url and --baud are right, or raise --timeout.';
}

export function silenceError(silence: Silence): RpccError {
  const { request, deadline, protocol, endpoint, bytes, total, echo, hasAnswered, others } = silence;
  const mayHaveReset = !hasAnswered && endpoint.isPort && !endpoint.settle;
  return timeoutError(
    `no ${total > 0 ? 'whole ' : ''}${answerTo(request)} ${deadline.span}${whatCame(bytes, total)}`,
    sentences(
      others,
      causesOf(silence),
      mayHaveReset && 'If the board resets when the port opens, as an Arduino does, give it time with --settle 2s.',
      echo && 'If the line does not echo, leave out --echo.',
      !hasAnswered && protocol.hints?.timeout,
      !hasAnswered && request?.fn?.builtIn && 'To send nothing but your call, pass --no-version-check.',
    ),
  );
}

export function damageError(request: Message | undefined, { damage, bytes }: Stray): RpccError {
  const { error } = damage as Damage;
  const message = `the ${answerTo(request)} is malformed ${error.message}\n${showBytes(bytes, MOST_BYTES_SHOWN)}`;
  const hint = error.hint ?? 'The schema may differ from the one that the device was built with, or the line is noisy.';
  return new RpccError('decode', message, { hint, cause: error });
}

/** Whether an error came from `lossError`, and not from a failure to connect. */
export const isLostInMidCall = (error: unknown): boolean => error instanceof LossError;

class LossError extends RpccError {}

export function lossError(loss: RpccError, pending: Uint8Array, protocol: StreamProtocol): RpccError {
  return new LossError('connection', `${loss.message}${whatCame(pending, pending.length)}`, {
    hint: sentences(loss.hint, protocol.hints?.closed, 'The call may have run; rpcc does not send it again.'),
    cause: loss,
  });
}
