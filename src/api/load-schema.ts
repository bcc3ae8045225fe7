import { Configuration, type Flags } from '../config/configuration.ts';
import { SETTINGS, selectorOptions } from '../config/options.ts';
import type { Finding } from '../conversation/finding.ts';
import type { ClientObserver } from '../model/client.ts';
import { decodeExactly } from '../model/codec.ts';
import { RpccError } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import { eventsOf, type Protocol } from '../model/protocol.ts';
import { allFunctions, functionLabel } from '../model/schema.ts';
import type { Diagnostic } from '../model/source.ts';
import { NamedCalls } from '../operations/call.ts';
import { recordOptions, sniffOptions } from '../operations/options.ts';
import { findType } from '../project/find-function.ts';
import { Shelf } from '../project/shelf.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { encodeInput } from '../values/encode-input.ts';
import { encodeRequest } from '../wire/encode-request.ts';
import { deviceOf } from './device.ts';
import type { Device, Frame, Listeners, LoadedSchema, Mock, MockOptions, Settings, Sniffer } from './types.ts';

const KNOWN = { ...SETTINGS, ...selectorOptions };

const warn = ({ message }: Pick<Diagnostic, 'message'>): void => process.emitWarning(message, 'RpccWarning');

function flagsOf(settings: Settings, known: object = KNOWN): Flags {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  const [unknown] = given.find(([name]) => !Object.hasOwn(known, name)) ?? [];
  if (unknown !== undefined) {
    throw new RpccError('usage', `there is no setting ${quote(unknown)}`, {
      hint: suggest(unknown, Object.keys(known)),
    });
  }
  return new Map(given.map(([name, value]) => [name, [value].flat().map(String)]));
}

function observerOf({ onEvent, onText, onWarning }: Listeners): ClientObserver {
  return {
    event: ({ fn, values }) => fn && onEvent?.(functionLabel(fn), values),
    text: (line) => onText?.(line),
    warning: (message) => (onWarning ? onWarning(message) : warn({ message })),
  };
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
  const shelf = new Shelf(configuration, warn);
  const project = await shelf.project(new Map(), observerOf({}));
  // A schema that comes from the device leaves its port open.
  await project.close();
  const contract = await project.contract();
  const limits = configuration.read(limitOptions);
  // A schema of bare types has no protocol, which is only a fault once one is needed.
  const [wire] = await Promise.allSettled([project.protocol()]);
  const calls = new NamedCalls(contract, limits);
  const events = wire.status === 'fulfilled' ? eventsOf(wire.value) : [];

  function protocol(): Protocol {
    if (wire.status === 'rejected') throw wire.reason;
    return wire.value;
  }

  return {
    functions: allFunctions(contract.schema).map(functionLabel),
    events: events.map(functionLabel),
    async connect(url?: string, more: Settings = {}, listeners: Listeners = {}): Promise<Device> {
      return deviceOf(await shelf.project(flagsOf({ url, ...more }), observerOf(listeners)));
    },
    async sniff(url?: string, more: Settings = {}): Promise<Sniffer> {
      const { startSniffer } = await import('./sniffer.ts');
      const own = { ...sniffOptions, ...recordOptions };
      const given = [...flagsOf({ url, ...more }, { ...KNOWN, ...own })];
      const watching = await shelf.project(new Map(given.filter(([name]) => !Object.hasOwn(own, name))), {});
      await watching.close();
      const settings = configuration.with(new Map(given));
      return startSniffer(settings.read(recordOptions), { project: watching, settings, warn });
    },
    async mock(
      listen = 'tcp://127.0.0.1:0',
      { record, force, ...more }: Settings = {},
      options: MockOptions = {},
    ): Promise<Mock> {
      const recording = configuration.with(flagsOf({ record, force }, recordOptions)).read(recordOptions);
      return (await import('./mock.ts')).mockOf(
        await shelf.project(flagsOf(more), {}, listen),
        listen,
        recording,
        options,
      );
    },
    encode(name: string, args?: unknown): Uint8Array {
      const { fn, values } = calls.bind(name, args);
      return encodeRequest(protocol(), fn, values);
    },
    async decode(bytes: Uint8Array, from?: 'client' | 'device'): Promise<Frame[]> {
      const [{ dissectorFor }, { frameOf }] = await Promise.all([
        import('../operations/decode.ts'),
        import('./frames.ts'),
      ]);
      const frames: Frame[] = [];
      const emit = (finding: Finding): void => void frames.push(frameOf(finding));
      const dissector = await dissectorFor(protocol(), { annotate: () => false, emit }, { settings: configuration });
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
