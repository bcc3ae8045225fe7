import type { Chunk } from '../../model/chunk.ts';
import { RpccError } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import { contractToWatch, decode as decodeTraffic } from '../../operations/decode.ts';
import { toHex, toSpacedHex } from '../../text/hex.ts';
import type { Command, Invocation } from '../command.ts';
import { inputOptions, openInput } from '../decode/input.ts';
import { FramePrinter } from '../decode/printer.ts';
import { decodeValues, valueOptions } from '../decode/value.ts';
import { viewOptions } from '../decode/view.ts';

const options = {
  ...inputOptions,
  bytes: { kind: 'flag', default: false, describe: 'print only the bytes that were read; needs no schema' },
  ...valueOptions,
  ...viewOptions,
} as const satisfies OptionTable;

/** All on one line, as `encode` prints them. */
async function printBytes(chunks: AsyncIterable<Chunk>, { out, json, signal }: Invocation): Promise<void> {
  let isStarted = false;
  try {
    for await (const { bytes } of chunks) {
      if (bytes.length === 0) continue;
      const lead = isStarted ? (json ? '' : ' ') : json ? '"' : '';
      isStarted = true;
      if (!out.write(lead + (json ? toHex : toSpacedHex)(bytes))) await out.drained();
      signal.throwIfAborted();
    }
  } finally {
    if (isStarted) out.write(json ? '"\n' : '\n');
  }
  if (!isStarted && json) out.write('""\n');
}

export const decode: Command = {
  usage: '[HEX...]',
  about:
    'Reads the arguments, --file or standard input: raw bytes, hex in any spelling, the dumps of common tools, or a pcap file. ' +
    'Exits with 1 if any byte did not decode.',
  options,
  shows: ['schema', 'protocol', 'framing', 'crc', 'json'],
  examples: [
    ['decode 0a 00 00 03 00 00 00 07 00 00 00', 'a frame, field by field'],
    ['decode --file night.pcapng --oneline --summary', 'a long capture'],
    ['decode --type Point --json 0100000002000000', 'a bare value'],
  ],
  async run(invocation: Invocation): Promise<void> {
    const { bytes, type, quiet, many, 'native-json': isNative } = invocation.settings.read(options);
    if (type === undefined && (many || isNative)) {
      throw new RpccError('usage', `--${many ? 'many' : 'native-json'} is for bare values`, {
        hint: 'Name their type with --type.',
      });
    }
    const input = openInput(invocation, bytes || !quiet);
    if (bytes) return printBytes(input.chunks, invocation);
    const contract = await contractToWatch(invocation);
    if (type !== undefined) await decodeValues(input.chunks, contract, type, invocation);
    else await decodeTraffic(input, await FramePrinter.create(contract.schema, invocation), invocation);
  },
};
