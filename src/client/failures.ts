import { RpccError } from '../model/errors.ts';
import type { Message } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { functionLabel } from '../model/schema.ts';
import { count } from '../text/wording.ts';
import { type Deadline, timeoutError } from './deadline.ts';
import type { Damage } from './receiver.ts';
import { showBytes } from './stray-bytes.ts';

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

interface Silence {
  readonly request: Message | undefined;
  readonly deadline: Deadline;
  readonly protocol: StreamProtocol;
  /** The first of the bytes that came and were no message, and how many there were. */
  readonly heard: Uint8Array;
  readonly total: number;
  readonly echo: boolean;
  /** The device has answered before on this connection. */
  readonly hasAnswered: boolean;
}

function causesOf({ request, total, hasAnswered }: Silence): string {
  if (total > 0) {
    return 'Likely causes: a wrong --baud, bytes lost on the line, a device that reset, or a schema that is not its own.';
  }
  if (request?.fn?.deviceStreams) return 'If its messages are rare, raise --timeout; --timeout 0 waits for ever.';
  return hasAnswered
    ? 'The device answered before, so it may have hung or reset. If the function is slow, raise --timeout.'
    : 'Check that the device runs and that --url and --baud are right, or raise --timeout.';
}

export function silenceError(silence: Silence): RpccError {
  const { request, deadline, protocol, heard, total, echo, hasAnswered } = silence;
  return timeoutError(
    `no ${total > 0 ? 'whole ' : ''}${answerTo(request)} ${deadline.span}${whatCame(heard, total)}`,
    sentences(
      causesOf(silence),
      echo && 'If the line does not echo, leave out --echo.',
      !hasAnswered && protocol.hints?.timeout,
      !hasAnswered && request?.fn?.builtIn && 'To send nothing but your call, pass --no-version-check.',
    ),
  );
}

export function damageError(request: Message | undefined, { error, bytes }: Damage): RpccError {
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
