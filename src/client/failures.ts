import type { Damage, Stray } from '../conversation/finding.ts';
import { RpccError } from '../model/errors.ts';
import type { Message } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { functionLabel } from '../model/schema.ts';
import { showBytes } from '../text/hex.ts';
import { count } from '../text/wording.ts';
import type { Endpoint } from './connection.ts';
import { type Deadline, timeoutError } from './deadline.ts';
import type { SwitchboardOptions } from './switchboard.ts';

const MOST_BYTES_SHOWN = 512;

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
  /** The device has printed text meanwhile; it has answered before on this connection. */
  readonly hasText: boolean;
  readonly hasAnswered: boolean;
}

interface Silence extends Heard, SwitchboardOptions {
  readonly request: Message | undefined;
  readonly deadline: Deadline;
  readonly endpoint: Endpoint;
}

function causesOf({ request, total, hasText, hasAnswered }: Silence): string {
  const slow = 'If the function is slow, raise --timeout.';
  if (total > 0)
    return 'Likely causes: a wrong --baud, lost bytes, a device that reset, or a schema that is not its own.';
  if (request?.fn?.deviceStreams) return 'If its messages are rare, raise --timeout; --timeout 0 waits for ever.';
  if (hasText) return `The device printed text, so it runs and the speed is right. ${slow}`;
  if (hasAnswered) return `The device answered before, so it may have hung or reset. ${slow}`;
  return 'Check that the device runs and that --url and --baud are right, or raise --timeout.';
}

/** `others` is a sentence on the other programs that read the port. */
export function silenceError(silence: Silence, others: string | undefined): RpccError {
  const { request, deadline, protocol, endpoint, bytes, total, echo, hasAnswered } = silence;
  const mayHaveReset = !hasAnswered && endpoint.isPort && !endpoint.settle;
  const hint = sentences(
    others,
    causesOf(silence),
    mayHaveReset && 'If the board resets when the port opens, as an Arduino does, give it time with --settle 2s.',
    echo && 'If the line does not echo, leave out --echo.',
    !hasAnswered && protocol.hints?.timeout,
    !hasAnswered && request?.fn?.builtIn && 'To send nothing but your call, pass --no-version-check.',
  );
  return timeoutError(
    `no ${total ? 'whole ' : ''}${answerTo(request)} ${deadline.span}${whatCame(bytes, total)}`,
    hint,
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
