import { readCapture } from '../../src/capture/read-capture.ts';
import { RpccError } from '../../src/model/errors.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { toHex } from '../../src/text/hex.ts';

async function* inPieces(bytes, sizes = [bytes.length]) {
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = sizes[turn % sizes.length];
    yield bytes.subarray(at, at + size);
    at += size;
  }
}

/** All that `readCapture` makes of the input. Any error but an RpccError fails the test. */
export async function read(input, { sizes, form, limits } = {}) {
  const chunks = [];
  const warnings = [];
  const options = { name: 'in', form, limits: { ...DEFAULT_LIMITS, ...limits }, warn: (text) => warnings.push(text) };
  let error;
  try {
    for await (const chunk of readCapture(inPieces(Buffer.from(input), sizes), options)) chunks.push(chunk);
  } catch (thrown) {
    if (!(thrown instanceof RpccError)) throw thrown;
    error = thrown;
  }
  return { chunks, warnings, error, hex: chunks.map(({ bytes }) => toHex(bytes)).join('') };
}

/** `['client 0a00', 'device 06']`, with a side's neighbouring bytes joined unless they are packets. */
export function turnsOf(chunks) {
  const turns = [];
  for (const [index, { from, bytes, packet, connection }] of chunks.entries()) {
    const before = chunks[index - 1];
    if (before && !packet && before.from === from && before.connection === connection)
      turns.push(turns.pop() + toHex(bytes));
    else turns.push(`${from} ${toHex(bytes)}`);
  }
  return turns;
}
