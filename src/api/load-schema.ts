import { createDissector } from '../capture/dissect/dissector.ts';
import type { Frame as Dissected } from '../capture/dissect/frame.ts';
import { Configuration, type Flags } from '../config/configuration.ts';
import { SETTINGS, selectorOptions } from '../config/options.ts';
import { decodeExactly } from '../model/codec.ts';
import { RpccError } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import type { Protocol } from '../model/protocol.ts';
import { allFunctions, functionLabel } from '../model/schema.ts';
import type { Diagnostic } from '../model/source.ts';
import { findType } from '../project/find-function.ts';
import { Project } from '../project/project.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { encodeInput } from '../values/encode-input.ts';
import { encodeRequest } from '../wire/encode-request.ts';
import { bindByName, deviceOf } from './device.ts';
import type { Device, Frame, LoadedSchema, Settings } from './types.ts';

const KNOWN = { ...SETTINGS, ...selectorOptions };

const warn = ({ message }: Pick<Diagnostic, 'message'>): void => process.emitWarning(message, 'RpccWarning');

function flagsOf(settings: Settings): Flags {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  const [unknown] = given.find(([name]) => !Object.hasOwn(KNOWN, name)) ?? [];
  if (unknown !== undefined) {
    throw new RpccError('usage', `there is no setting ${quote(unknown)}`, {
      hint: suggest(unknown, Object.keys(KNOWN)),
    });
  }
  return new Map(given.map(([name, value]) => [name, [value].flat().map(String)]));
}

function projectOf(settings: Configuration): Project {
  return new Project(settings, warn, { warning: (message) => warn({ message }) });
}

function frameOf({ place: { offset, length }, message }: Dissected): Frame {
  const { kind = 'junk', fn, values } = message ?? {};
  return { offset, length, kind, ...(fn && { function: functionLabel(fn) }), ...(values !== undefined && { values }) };
}

/**
 * Loads a schema from a path, or from settings such as `{config: 'rpcc.config.yaml', profile: 'bench'}`.
 * No config is searched for. Failures are RpccErrors, and warnings are the process's.
 */
export async function loadSchema(source: string | Settings, settings: Settings = {}): Promise<LoadedSchema> {
  const flags = flagsOf({ ...(typeof source === 'string' ? { schema: source } : source), ...settings });
  const namesConfig = flags.has('config') || flags.has('demo');
  const configuration = namesConfig
    ? await Configuration.load(flags, process.env, warn)
    : new Configuration(flags, process.env);
  const project = projectOf(configuration);
  // A schema that comes from the device leaves its port open.
  const contract = await project.contract().finally(() => project.close());
  const limits = configuration.read(limitOptions);
  // A schema of bare types has no protocol, which is only a fault once one is needed.
  const [wire] = await Promise.allSettled([project.wire()]);

  function protocol(): Protocol {
    if (wire.status === 'rejected') throw wire.reason;
    return wire.value.protocol;
  }

  return {
    functions: allFunctions(contract.schema).map(functionLabel),
    async connect(url?: string, more: Settings = {}): Promise<Device> {
      return deviceOf(projectOf(configuration.with(flagsOf({ url, ...more }))));
    },
    encode(name: string, args?: unknown): Uint8Array {
      const { fn, values } = bindByName(contract, name, args, limits);
      return encodeRequest(protocol(), fn, values);
    },
    async decode(bytes: Uint8Array, from?: 'client' | 'device'): Promise<Frame[]> {
      const frames: Frame[] = [];
      const emit = (frame: Dissected): void => void frames.push(frameOf(frame));
      const dissector = await createDissector(protocol(), limits, { annotate: false, emit });
      dissector.push({ bytes, from });
      dissector.end();
      return frames;
    },
    encodeValue(name: string, value: unknown): Uint8Array {
      const { type } = findType(contract.schema, name);
      return encodeInput(contract.codec(type), type, value, { limits });
    },
    decodeValue<Result>(name: string, bytes: Uint8Array): Result {
      const codec = contract.codec(findType(contract.schema, name).type);
      return decodeExactly(codec, bytes, 0, bytes.length, undefined, warn) as Result;
    },
  };
}
