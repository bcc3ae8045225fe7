import { setImmediate as nextTurn } from 'node:timers/promises';
import { createDissector } from '../capture/dissect/dissector.ts';
import type { Finding } from '../conversation/finding.ts';
import { DIALECTS } from '../dialects/table.ts';
import { CRC_NAMES } from '../framing/crc.ts';
import { FRAMING_NAMES } from '../framing/options.ts';
import type { Chunk } from '../model/chunk.ts';
import { RpccError } from '../model/errors.ts';
import { type Limits, limitOptions } from '../model/limits.ts';
import type { Protocol } from '../model/protocol.ts';
import { chooseProtocol } from '../project/choose-protocol.ts';
import { schemaOrigin } from '../project/load-contract.ts';
import { Project } from '../project/project.ts';
import { listOf } from '../text/wording.ts';
import type { Context } from './context.ts';

/** The share of a sample's junk that another choice has to decode. A sample may be cut at both ends. */
const GOOD_FIT = 0.8;
/** Checksums are only tried in a framing with which this share names a function. */
const PROMISING = 0.3;
const BODY_HINT = 'These bytes were read as HTTP/1.1. For a body by itself, name its type with --type.';

type Choice = Readonly<Record<string, string>>;

/** Shares of a sample. */
interface Fit {
  readonly decoded: number;
  /** Damaged frames of a known function count too. */
  readonly recognised: number;
}

async function fitOf(protocol: Protocol, sample: readonly Chunk[], limits: Limits): Promise<Fit> {
  const bytes = { decoded: 0, recognised: 0, all: 0 };
  const dissector = await createDissector(protocol, limits, {
    annotate: () => false,
    emit(frame: Finding): void {
      const { length } = frame.place;
      bytes.all += length;
      if (frame.message) bytes.decoded += length;
      if (frame.message || frame.damage?.fn) bytes.recognised += length;
    },
  });
  for (const chunk of sample) dissector.push(chunk);
  dissector.end();
  return { decoded: bytes.decoded / bytes.all, recognised: bytes.recognised / bytes.all };
}

const flagsOf = (choice: Choice): string =>
  Object.entries(choice)
    .map(([name, value]) => `--${name} ${value}`)
    .join(' ');

/** The flags with which bytes that do not decode would, as a hint; undefined if none help. */
export async function adviseOn(
  sample: readonly Chunk[],
  current: Protocol,
  context: Context,
): Promise<string | undefined> {
  const contract = await context.project.contract();
  const limits = context.settings.read(limitOptions);
  const { decoded: already } = await fitOf(current, sample, limits);
  if (already === 1) return undefined;
  const least = already + (1 - already) * GOOD_FIT;

  async function fitWith(choice: Choice): Promise<Fit> {
    // A proxy has bytes to pass on meanwhile.
    await nextTurn();
    const settings = context.settings.with(new Map(Object.entries(choice).map(([name, value]) => [name, [value]])));
    try {
      const loaded = choice.protocol ? await new Project(settings, () => {}).contract() : contract;
      return await fitOf(await chooseProtocol(loaded, settings, undefined), sample, limits);
    } catch (error) {
      if (error instanceof RpccError) return { decoded: 0, recognised: 0 };
      throw error;
    }
  }

  async function bestOf(choices: readonly Choice[]): Promise<string | undefined> {
    const fits: number[] = [];
    for (const choice of choices) fits.push((await fitWith(choice)).decoded);
    const best = choices.filter((_, index) => fits[index] === Math.max(least, ...fits));
    return best.length > 0 ? `The bytes would fit with ${listOf(best.map(flagsOf), 'or', 4)}.` : undefined;
  }

  async function framings(): Promise<Choice[]> {
    const choices: Choice[] = [];
    for (const framing of FRAMING_NAMES) {
      const { decoded, recognised } = await fitWith({ framing, crc: 'none' });
      choices.push({ framing });
      if (decoded >= 1 && (await fitWith({ framing })).decoded < 1) choices.push({ framing, crc: 'none' });
      if (decoded < 1 && recognised >= PROMISING) choices.push(...CRC_NAMES.map((crc) => ({ framing, crc })));
    }
    return choices;
  }

  // Loading again must not mean asking the device again.
  const dialect = schemaOrigin(context.settings) === 'file' ? contract.schema.dialect : undefined;
  const protocols = DIALECTS.find(({ name }) => name === dialect)?.protocols ?? [];
  const otherProtocol = await bestOf(protocols.map((protocol) => ({ protocol })));
  return otherProtocol ?? (current.kind === 'http' ? BODY_HINT : bestOf(await framings()));
}
