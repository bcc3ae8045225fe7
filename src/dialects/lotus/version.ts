import type { Caller } from '../../model/client.ts';
import { DeviceError, RpccError } from '../../model/errors.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Fields } from '../../model/value.ts';
import { escapeText, quote } from '../../text/escape.ts';
import type { Definition } from './definition.ts';
import { WRONG_WIRE_FAULT } from './faults.ts';
import { WIRE_0_10, WIRE_1_0 } from './wires.ts';

/** The returns of `LrpcMeta version`. */
interface Version extends Fields {
  definition: string;
  definition_hash: string;
  lrpc: string;
}

/** Enough of a hash to tell two apart by eye. */
const SHOWN_DIGITS = 16;

export function definitionHash({ text, settings }: Definition): string {
  // Loaded here, since most runs never need it and a mock cannot wait for an import.
  const { createHash } = process.getBuiltinModule('node:crypto');
  return createHash('sha3-256').update(text()).digest('hex').slice(0, settings.hashLength);
}

/** What a device built from this definition says of itself. */
export function versionOf(definition: Definition): Version {
  const { settings, wire } = definition;
  return { definition: settings.version, definition_hash: definitionHash(definition), lrpc: wire.release };
}

/** Asks the device for its version, and says how that differs from the definition. */
export async function checkVersion(
  definition: Definition,
  fn: RpcFunction,
  device: Pick<Caller, 'call'>,
): Promise<string[]> {
  try {
    return differences(definition, (await device.call(fn, {})) as Version);
  } catch (error) {
    if (!(error instanceof DeviceError) || error.fault !== WRONG_WIRE_FAULT) throw error;
    // Other errors of the device let the call go ahead, but this one would misread it.
    throw new RpccError(
      'usage',
      `the device does not run LotusRPC ${definition.wire.releases}: ${error.fault.text}`,
      error.fault,
    );
  }
}

function differences(definition: Definition, theirs: Version): string[] {
  const warnings: string[] = [];
  const wire = /^0\.10\b/.test(theirs.lrpc) ? WIRE_0_10 : /^[1-9]/.test(theirs.lrpc) ? WIRE_1_0 : definition.wire;
  if (wire !== definition.wire) {
    const spoken = `rpcc speaks ${definition.wire.releases}, which pads string_N differently`;
    warnings.push(`the device runs LotusRPC ${escapeText(theirs.lrpc)}, but ${spoken}; use --protocol ${wire.name}`);
  }
  const report = (what: string, texts: readonly string[], show: (text: string) => string): void => {
    const [there, here] = texts.map((text) => (text ? show(text) : 'none'));
    warnings.push(`the definition ${what} differs: the device has ${there}, the schema has ${here}`);
  };
  const { version } = definition.settings;
  if (theirs.definition !== version) report('version', [theirs.definition, version], quote);
  const hash = (): string => definitionHash(definition);
  // Each generation hashes another text, so across them a difference says nothing.
  if (wire === definition.wire && !definition.hasHash(theirs.definition_hash, hash)) {
    report('hash', [theirs.definition_hash, hash()], shortHash);
  }
  return warnings;
}

function shortHash(hash: string): string {
  return escapeText(hash.length > SHOWN_DIGITS ? `${hash.slice(0, SHOWN_DIGITS)}…` : hash);
}
