import type { Caller } from '../../model/client.ts';
import { RpccError } from '../../model/errors.ts';
import { type Limits, limitHint } from '../../model/limits.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Fields } from '../../model/value.ts';
import type { Definition } from './definition.ts';
import { HEADER_SIZE, longestFrame } from './wires.ts';
import { packXz, unpackXz } from './xz.ts';

/** The header, the chunk's length and the end mark. */
const CHUNK_OVERHEAD = HEADER_SIZE + 2;

/** The messages of `LrpcMeta definition`, as a device built from this definition sends them. */
export function embeddedChunks({ settings, wire, text }: Definition): Fields[] {
  if (!settings.embedsDefinition) return [{ chunk: new Uint8Array() }];
  const packed = packXz(Buffer.from(text()));
  const size = Math.max(1, Math.min(settings.txBufferSize, longestFrame(wire)) - CHUNK_OVERHEAD);
  return Array.from({ length: Math.ceil(packed.length / size) }, (_, index) => ({
    chunk: packed.subarray(index * size, (index + 1) * size),
  }));
}

/** Asks a device for the text of its definition. */
export async function fetchEmbedded(device: Caller, stream: RpcFunction, limits: Limits): Promise<string> {
  const chunks: Uint8Array[] = [];
  let received = 0;
  for await (const message of device.stream(stream, [{}])) {
    const chunk = (message as Fields).chunk as Uint8Array;
    received += CHUNK_OVERHEAD + chunk.length;
    if (received > limits['max-message-size']) {
      const hint = limitHint('max-message-size');
      throw new RpccError('decode', `the device's definition has not ended after ${received} bytes`, { hint });
    }
    if (chunk.length > 0) chunks.push(chunk);
  }
  if (chunks.length > 0) return (await unpackXz(Buffer.concat(chunks), limits)).toString();
  throw new RpccError('usage', 'the device has no embedded definition', {
    hint: 'Name the definition with --schema, or build the firmware with "embed_definition: true" in its settings.',
  });
}
