import { clientOptions } from '../../client/options.ts';
import { RpccError } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import { functionLabel } from '../../model/schema.ts';
import { fieldsOf } from '../../project/arguments.ts';
import type { Command, Invocation } from '../command.ts';
import { findCall } from '../find-call.ts';
import { callOptions, type PreparedCall, prepareCall } from '../prepare-call.ts';
import { createPrinter } from '../print-value.ts';
import { Interrupted } from '../terminal.ts';

const streamOptions = {
  count: { kind: 'integer', min: 1, describe: 'stop a stream after this many messages' },
} as const satisfies OptionTable;

async function perform({ fn, input }: PreparedCall, invocation: Invocation): Promise<void> {
  const { settings, session, signal, json, out } = invocation;
  const { stop, final } = settings.read(callOptions);
  const { count } = settings.read(streamOptions);
  if (count !== undefined && !fn.deviceStreams) {
    const isParameter = fieldsOf(fn.params).some(({ name }) => name === 'count');
    throw new RpccError('usage', `--count is for a stream from the device, and ${functionLabel(fn)} is none`, {
      hint: isParameter
        ? 'Give the parameter count by position, or with --data.'
        : 'To call it again and again, use --repeat.',
    });
  }
  const client = await session.client(settings);
  const print = await createPrinter(fn.returns, invocation);
  let index = 0;
  if (stop) await client.stop(fn);
  else {
    for await (const value of client.stream(fn, input, {
      signal,
      final,
      timeout: settings.read(clientOptions).timeout,
    })) {
      await print(value, fn.deviceStreams ? index : undefined);
      if (++index === count) break;
    }
  }
  if (json && (stop || fn.oneWay)) out.write('{}\n');
}

export const call: Command = {
  usage: 'SERVICE FUNCTION [ARG...]',
  about: 'Arguments go by position, by name (--a 3), or all at once with --data. The word call can be left out.',
  options: { ...callOptions, ...streamOptions },
  shows: ['url', 'timeout', 'json', 'trace', 'record'],
  examples: [['call math add 3 7', 'the same as rpcc math add 3 7']],
  takesCall: true,
  async run(invocation: Invocation): Promise<void> {
    const target = await findCall(invocation);
    if (!target) return;
    const prepared = await prepareCall(target, invocation);
    try {
      await perform(prepared, invocation);
    } catch (error) {
      // Ctrl-C is the usual end of a stream.
      if (!(error instanceof Interrupted && prepared.fn.deviceStreams)) throw error;
    }
  },
};
