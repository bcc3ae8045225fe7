import fc from 'fast-check';
import { createDissector } from '../../src/capture/dissect/dissector.ts';
import { JsonLines } from '../../src/capture/report/json-lines.ts';
import { OutputBuffer } from '../../src/capture/report/output-buffer.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { jsonLines } from '../support/rpcc.ts';

/** A dissector, and `lines()` for the JSON of the frames since it was last called. */
export async function startDissector(protocol, limits = DEFAULT_LIMITS) {
  const output = new OutputBuffer();
  const writer = new JsonLines(output, {});
  const dissector = await createDissector(protocol, limits, {
    annotate: () => true,
    emit: (frame) => writer.write(frame),
  });
  return { dissector, lines: () => jsonLines(Buffer.from(output.take()).toString()) };
}

export async function dissect(protocol, chunks, limits) {
  const { dissector, lines } = await startDissector(protocol, limits);
  for (const chunk of chunks) dissector.push(chunk);
  dissector.end();
  return lines();
}

export const chunkSizes = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1, maxLength: 5 });

/** The same bytes in the same order, cut to these sizes in turn. */
export function rechunk(chunks, sizes) {
  const parts = [];
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.bytes.length; at += parts.at(-1).bytes.length) {
      parts.push({ ...chunk, bytes: chunk.bytes.subarray(at, at + sizes[parts.length % sizes.length]) });
    }
  }
  return parts;
}
