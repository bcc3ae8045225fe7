import { createDissector, type Dissector, TICK_MS } from '../capture/dissect/dissector.ts';
import { clientOptions } from '../client/options.ts';
import type { FindingSink } from '../conversation/finding.ts';
import { type Chunk, slicesOf } from '../model/chunk.ts';
import type { Contract } from '../model/dialect.ts';
import { RpccError } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import type { Protocol } from '../model/protocol.ts';
import { schemaOrigin } from '../project/load-contract.ts';
import { count } from '../text/wording.ts';
import type { Audience, Context } from './context.ts';
import { Sample } from './sample.ts';

export interface Traffic {
  readonly chunks: AsyncIterable<Chunk>;
  /** It may pause for any time, as a pipe from a serial port does. */
  readonly isLive: boolean;
}

/** So much is decoded before the reader of the output is waited for. */
const SLICE = 32_768;
/** Frames that are cut in two must be among the first, or V8 optimises without them and has to start again. */
const FIRST_SLICE = 251;

/** Loads the schema. Unlike a call, watching never asks the device for it on a mere guess. */
export async function contractToWatch({ project, settings }: Pick<Context, 'project' | 'settings'>): Promise<Contract> {
  if (schemaOrigin(settings) === 'guessed') {
    throw new RpccError('usage', 'there is no schema', {
      hint: 'Pass --schema with the file that describes the traffic.',
    });
  }
  const contract = await project.contract();
  await project.close();
  return contract;
}

export function dissectorFor(
  protocol: Protocol,
  sink: FindingSink,
  { settings }: Pick<Context, 'settings'>,
): Promise<Dissector> {
  const { annotate, emit } = sink;
  return createDissector(protocol, settings.read(limitOptions), {
    annotate,
    emit,
    echo: settings.read(clientOptions).echo,
  });
}

async function dissect(
  input: Traffic,
  dissector: Dissector,
  audience: Audience,
  sample: Sample,
  { signal }: Context,
): Promise<void> {
  // A reader that lags is no silence on the link.
  let isWriting = false;
  const tick = (): void => {
    if (!isWriting && input.isLive) dissector.tick();
    audience.flush();
  };
  const timer = setInterval(tick, TICK_MS);
  let unwritten = 0;
  let isFlushDue = false;
  // Lines go out as soon as the input has nothing more at hand.
  const flush = (): void => {
    isFlushDue = false;
    audience.flush();
  };
  try {
    for await (const chunk of input.chunks) {
      sample.add(chunk);
      for (const slice of slicesOf(chunk, audience.bytes === 0 ? FIRST_SLICE : SLICE)) {
        dissector.push(slice);
        if (!isFlushDue) setImmediate(flush);
        isFlushDue = true;
        unwritten += slice.bytes.length;
        if (unwritten < SLICE) continue;
        unwritten = 0;
        isWriting = true;
        await audience.drained();
        isWriting = false;
        signal.throwIfAborted();
      }
      if (audience.isDone) break;
    }
  } finally {
    clearInterval(timer);
    // What came before a fault in the dump is still shown.
    dissector.end();
    audience.flush();
  }
}

async function* startingWith(first: IteratorResult<Chunk>, rest: AsyncIterator<Chunk>): AsyncIterable<Chunk> {
  if (first.done) return;
  yield first.value;
  yield* { [Symbol.asyncIterator]: () => rest };
}

/** Gives the audience all that the input holds. Fails with a `decode` error afterwards, if any of it was no frame. */
export async function decode(input: Traffic, audience: Audience, context: Context): Promise<void> {
  const { project } = context;
  const rest = input.chunks[Symbol.asyncIterator]();
  const first = await rest.next();
  // A capture of WebSocket messages or datagrams needs no framing, whatever the config says of the device.
  const protocol = await project.protocol(first.value?.packet ? 'ws:' : undefined);
  const dissector = await dissectorFor(protocol, audience, context);
  const sample = new Sample();
  await dissect({ ...input, chunks: startingWith(first, rest) }, dissector, audience, sample, context);
  await audience.finish();
  const { bytes, junkBytes } = audience;
  if (bytes === 0) context.warn({ severity: 'warning', message: 'the input holds no bytes' });
  if (junkBytes === 0) return;
  const hint = await sample.advice(protocol, audience, context);
  throw new RpccError('decode', `${junkBytes} of ${count(bytes, 'byte')} did not decode as ${protocol.name}`, { hint });
}
