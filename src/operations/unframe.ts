import { framingOptions } from '../framing/options.ts';
import { withFraming } from '../framing/with-framing.ts';
import type { Chunk } from '../model/chunk.ts';
import { DecodeError } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import { NOTHING_SAID } from '../model/message.ts';
import type { Settings } from '../model/options.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { ByteQueue } from '../wire/byte-queue.ts';

/** Its messages are whatever a frame holds. */
const CONTENTS: StreamProtocol = {
  kind: 'stream',
  name: 'bare',
  faults: [],
  framing: 'required',
  encode: () => undefined,
  read: (bytes, start, end) => ({
    status: 'message',
    message: { kind: 'stream', from: 'device', values: bytes.subarray(start, end) },
    end,
  }),
};

/** The content of each frame of the input. Throws at the first bytes that are no frame. */
export async function* unframe(chunks: AsyncIterable<Chunk>, settings: Settings): AsyncGenerator<Uint8Array> {
  const framed = withFraming(CONTENTS, settings.read(framingOptions), settings.read(limitOptions));
  const context = { from: 'device', conversation: NOTHING_SAID } as const;
  const queue = new ByteQueue();
  for await (const chunk of chunks) {
    queue.push(chunk.bytes);
    while (queue.length > 0) {
      const { bytes, start, end, origin, position } = queue;
      const reading = framed.read(bytes, start, end, context);
      if (reading.status === 'incomplete') break;
      if (reading.status === 'damaged') throw reading.error.shift(origin);
      const taken = queue.takeUntil(reading.end ?? end);
      if (reading.status === 'message') yield reading.message.values as Uint8Array;
      // Between frames, an idle sender repeats the delimiter.
      else if (!reading.end || new Set(taken).size > 1) throw new DecodeError('expected a frame', position * 8);
    }
  }
  const isIdle = queue.length === 1 && framed.read(Buffer.alloc(2, queue.queued), 0, 2, context).status === 'noise';
  if (queue.length > 0 && !isIdle) throw new DecodeError('the last frame is cut short', queue.position * 8);
}
