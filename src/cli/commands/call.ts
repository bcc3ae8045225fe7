import { onlyMessage } from '../../client/messages.ts';
import { clientOptions } from '../../client/options.ts';
import { DeviceError, type Fault, RpccError } from '../../model/errors.ts';
import { functionLabel, type RpcFunction } from '../../model/schema.ts';
import type { Value } from '../../model/value.ts';
import { fieldsOf } from '../../project/arguments.ts';
import { findCall } from '../call/find-call.ts';
import { callOptions, type PreparedCall, prepareCall } from '../call/prepare-call.ts';
import type { Command, Invocation } from '../command.ts';
import { Interrupted } from '../terminal.ts';
import { watchOptions } from '../watch/options.ts';
import { createSink } from '../watch/sink.ts';

/** Of a stream, for a smoke test that the shell may save. */
const MOST_REPLIES_KEPT = 100;

function isRepeated(fn: RpcFunction, { settings }: Invocation): boolean {
  const { count, repeat, every } = settings.read(watchOptions);
  const label = functionLabel(fn);
  if (count !== undefined && !fn.deviceStreams) {
    const isParameter = fieldsOf(fn.params).some(({ name }) => name === 'count');
    throw new RpccError('usage', `--count is for a stream from the device, and ${label} is none`, {
      hint: isParameter ? 'Give the parameter count by position, or with --data.' : 'To repeat a call, use --repeat.',
    });
  }
  if (repeat === undefined && every === undefined) return false;
  if (!fn.deviceStreams && !fn.clientStreams) return true;
  throw new RpccError('usage', `--repeat and --every are for calls, and ${label} is a stream`, {
    hint: fn.deviceStreams ? 'To limit a stream, use --count.' : 'Give its messages with --data -, one a line.',
  });
}

async function perform({ fn, input, words }: PreparedCall, invocation: Invocation, repeats: boolean): Promise<void> {
  const { settings, session, signal, json, out } = invocation;
  const { stop, final } = settings.read(callOptions);
  const { count } = settings.read(watchOptions);
  const options = { signal, final, timeout: settings.read(clientOptions).timeout };
  const sink = await createSink(fn, invocation, repeats || fn.deviceStreams === true);
  const client = await session.client(settings);
  if (repeats) {
    const { repeatCall } = await import('../watch/repeat.ts');
    return repeatCall(client, { fn, values: await onlyMessage(fn, input), options }, sink, invocation);
  }
  const replies: Value[] = [];
  const tell = (fault?: Fault): void =>
    session.onCall?.({ fn, words, sent: Array.isArray(input) ? input : [], final, replies, fault });
  try {
    let received = 0;
    if (stop) await client.stop(fn, options);
    for await (const value of stop ? [] : client.stream(fn, input, options)) {
      if (received < MOST_REPLIES_KEPT) replies.push(value);
      await sink.add(value);
      if (++received === count) break;
    }
    if (!stop) tell();
  } catch (error) {
    if (error instanceof DeviceError) tell(error.fault);
    else if (replies.length > 0) tell();
    throw error;
  } finally {
    sink.end?.();
  }
  if (json && (stop || fn.oneWay)) out.write('{}\n');
}

export const call: Command = {
  usage: 'SERVICE FUNCTION [ARG...]',
  about: 'Arguments go by position, by name (--a 3), or all at once with --data. The word call can be left out.',
  options: { ...callOptions, ...watchOptions },
  shows: ['url', 'timeout', 'json', 'trace', 'record'],
  examples: [
    ['call math add 3 7', 'the same as rpcc math add 3 7'],
    ['sensor read Humidity --every 200ms --plot reading.value', ''],
  ],
  takesCall: true,
  async run(invocation: Invocation): Promise<void> {
    const target = await findCall(invocation);
    if (!target) return;
    const prepared = await prepareCall(target, invocation);
    const repeats = isRepeated(prepared.fn, invocation);
    try {
      await perform(prepared, invocation, repeats);
    } catch (error) {
      // Ctrl-C is the usual end of a stream and of watching a value.
      const isWatching = repeats || (prepared.fn.deviceStreams && !invocation.settings.read(callOptions).stop);
      if (!(error instanceof Interrupted && isWatching)) throw error;
    }
  },
};
