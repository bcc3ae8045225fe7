import { type Chunk, slicesOf } from '../../capture/chunk.ts';
import { createDissector, type Dissector, TICK_MS } from '../../capture/dissect/dissector.ts';
import type { Contract } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import { limitOptions } from '../../model/limits.ts';
import { schemaOrigin } from '../../project/load-contract.ts';
import { count } from '../../text/wording.ts';
import type { Invocation } from '../command.ts';
import type { Input } from './input.ts';
import { FramePrinter } from './printer.ts';
import { Sample } from './sample.ts';

/** So much is decoded before the reader of the output is waited for. */
const SLICE = 32_768;
/** Frames that are cut in two must be among the first, or V8 optimises without them and has to start again. */
const FIRST_SLICE = 251;

/** Loads the schema. Unlike a call, watching never asks the device for it on a mere guess. */
export async function contractToWatch({ project, settings }: Invocation): Promise<Contract> {
  if (schemaOrigin(settings) === 'guessed') {
    throw new RpccError('usage', 'there is no schema', {
      hint: 'Pass --schema with the file that describes the traffic.',
    });
  }
  const contract = await project.contract();
  await project.close();
  return contract;
}

async function dissect(
  input: Input,
  dissector: Dissector,
  printer: FramePrinter,
  sample: Sample,
  { out, signal }: Invocation,
): Promise<void> {
  // A reader that lags is no silence on the line.
  let isWriting = false;
  const tick = (): void => {
    if (!isWriting && input.isLive) dissector.tick();
    printer.flush();
  };
  const timer = setInterval(tick, TICK_MS);
  let unwritten = 0;
  let isFlushDue = false;
  // Lines go out as soon as the input has nothing more at hand.
  const flush = (): void => {
    isFlushDue = false;
    printer.flush();
  };
  try {
    for await (const chunk of input.chunks) {
      sample.add(chunk);
      for (const slice of slicesOf(chunk, printer.bytes === 0 ? FIRST_SLICE : SLICE)) {
        dissector.push(slice);
        if (!isFlushDue) setImmediate(flush);
        isFlushDue = true;
        unwritten += slice.bytes.length;
        if (unwritten < SLICE) continue;
        unwritten = 0;
        isWriting = true;
        await out.drained();
        isWriting = false;
        signal.throwIfAborted();
      }
      if (printer.isDone) break;
    }
  } finally {
    clearInterval(timer);
    // What came before a fault in the dump is still shown.
    dissector.end();
    printer.flush();
  }
}

async function* startingWith(first: IteratorResult<Chunk>, rest: AsyncIterator<Chunk>): AsyncIterable<Chunk> {
  if (first.done) return;
  yield first.value;
  yield* { [Symbol.asyncIterator]: () => rest };
}

export async function decodeFrames(input: Input, invocation: Invocation): Promise<void> {
  const { project, settings } = invocation;
  const printer = await FramePrinter.create((await contractToWatch(invocation)).schema, invocation);
  const rest = input.chunks[Symbol.asyncIterator]();
  const first = await rest.next();
  // A capture of WebSocket messages or datagrams needs no framing, whatever the config says of the device.
  const { protocol } = await project.wire(first.value?.packet ? 'ws:' : undefined);
  const dissector = await createDissector(protocol, settings.read(limitOptions), printer);
  const sample = new Sample();
  await dissect({ ...input, chunks: startingWith(first, rest) }, dissector, printer, sample, invocation);
  await printer.finish();
  const { bytes, junkBytes } = printer;
  if (bytes === 0) invocation.warn({ severity: 'warning', message: 'the input holds no bytes' });
  if (junkBytes === 0) return;
  const hint = await sample.advice(protocol, printer, invocation);
  throw new RpccError('decode', `${junkBytes} of ${count(bytes, 'byte')} did not decode as ${protocol.name}`, { hint });
}
