import { createHistogram, type RecordableHistogram } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CallOptions, Client } from '../../model/client.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Value } from '../../model/value.ts';
import { formatDuration } from '../../text/duration.ts';
import { count } from '../../text/wording.ts';
import type { Invocation } from '../command.ts';
import { watchOptions } from './options.ts';
import type { Sink } from './sink.ts';

const NANOSECONDS = 1e6;

function summaryOf(latencies: RecordableHistogram, milliseconds: number): string {
  const figures = {
    min: latencies.min,
    p50: latencies.percentile(50),
    p90: latencies.percentile(90),
    p99: latencies.percentile(99),
    max: latencies.max,
  };
  const listed = Object.entries(figures).map(([name, time]) => `${name} ${formatDuration(time / NANOSECONDS)}`);
  return `${count(latencies.count, 'call')} in ${formatDuration(milliseconds)}; latency ${listed.join(', ')}\n`;
}

/** Makes a call again and again, until the first failure. The latencies are shown however it ends. */
export async function repeatCall(
  client: Client,
  { fn, values, options }: { fn: RpcFunction; values: Value; options: CallOptions },
  sink: Sink,
  { settings, signal, err }: Invocation,
): Promise<void> {
  const { repeat = Infinity, every = 0 } = settings.read(watchOptions);
  const latencies = createHistogram();
  // Opening the port and the version check are no part of a call's latency.
  await client.connect(options);
  const start = performance.now();
  try {
    for (let due = start; latencies.count < repeat; due = Math.max(due + every, performance.now())) {
      const pause = due - performance.now();
      if (pause > 0) await sleep(pause, undefined, { signal }).catch(() => signal.throwIfAborted());
      const sent = performance.now();
      const reply = await client.call(fn, values, options);
      latencies.record(Math.max(1, Math.round((performance.now() - sent) * NANOSECONDS)));
      await sink.add(reply);
    }
  } finally {
    sink.end?.();
    if (latencies.count > 0) err.write(summaryOf(latencies, performance.now() - start));
  }
}
