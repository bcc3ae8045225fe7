import { existsSync } from 'node:fs';
import type { Configuration } from '../config/configuration.ts';
import { PLAIN_PROTOCOL, schemaOptions } from '../config/options.ts';
import { DIALECTS } from '../dialects/table.ts';
import type { Caller } from '../model/client.ts';
import type { Contract, DialectEntry, LoadContext } from '../model/dialect.ts';
import { RpccError } from '../model/errors.ts';
import type { HttpRequest, HttpResponse } from '../model/http.ts';
import { limitOptions } from '../model/limits.ts';
import type { Source } from '../model/source.ts';
import { wantsPlain } from '../protocols/plain/options.ts';
import { createFile } from '../syntax/files.ts';
import { decodeSource, type Warn } from '../syntax/read-source.ts';
import { listOf } from '../text/wording.ts';
import { isHttpUrl, isMockUrl } from '../transports/url.ts';
import { namedDialect, readSchema, recogniseDialect } from './choose-dialect.ts';

interface Loader {
  readonly settings: Configuration;
  /** Where the bytes travel, which may choose the protocol. */
  readonly url: string | undefined;
  readonly warn: Warn;
  readonly signal?: AbortSignal | undefined;
  /** Reads a file of the schema, as text unless `reader` is given. */
  read(path: string, reader?: (path: string, warn: Warn) => Source): Source;
  /** Connects with a contract that only serves to ask for the real one. */
  connect(contract: Contract): Promise<Caller>;
}

interface Loaded {
  readonly entry: DialectEntry;
  readonly context: LoadContext;
  readonly contract: Contract;
}

const HOW_TO_START = [
  'rpcc --demo math add 3 7                       call the built-in demo device',
  'rpcc init --schema FILE --url /dev/ttyACM0     write rpcc.config.yaml for your own',
  'rpcc --schema FILE --url URL SERVICE FUNCTION  call it without a config',
  'rpcc --help                                    show all commands',
].join('\n');

/** When to ask the device. A file named by a flag outranks a config that says to. */
function fetchingOf(settings: Configuration): string | undefined {
  if (settings.hasFlag('schema') && !settings.hasFlag('definition-from-server')) return 'never';
  return settings.entry('definition-from-server')?.value as string | undefined;
}

/** Where the schema comes from, without reading or asking anything. `guessed`: only a URL is given. */
export function schemaOrigin(settings: Configuration): 'file' | 'built-in' | 'device' | 'guessed' | undefined {
  const { schema, dialect, protocol } = settings.read(schemaOptions);
  const fetching = fetchingOf(settings);
  if (namedDialect(dialect, protocol)?.extensions.length === 0) return 'built-in';
  if (fetching === 'always' || (fetching === 'once' && !(schema && existsSync(schema)))) return 'device';
  if (schema !== undefined) return 'file';
  const url = settings.url;
  return url && fetching !== 'never' && !isMockUrl(url) && !isHttpUrl(url) ? 'guessed' : undefined;
}

function contextFor(entry: DialectEntry, { settings, url, warn, read }: Loader): LoadContext {
  const { protocol, include } = settings.read(schemaOptions);
  const limits = settings.read(limitOptions);
  if (protocol && protocol !== PLAIN_PROTOCOL && !entry.protocols.includes(protocol)) {
    const hint = `Use ${listOf([...entry.protocols, PLAIN_PROTOCOL])}.`;
    throw new RpccError('usage', `${entry.title} has no protocol ${protocol}`, { hint });
  }
  return {
    settings,
    limits,
    protocol: protocol === PLAIN_PROTOCOL ? undefined : protocol,
    url,
    includes: include,
    env: settings.env,
    warn,
    read,
    async http(request: HttpRequest, signal: AbortSignal, home?: URL): Promise<HttpResponse> {
      const { fetchDocument } = await import('./fetch-document.ts');
      return fetchDocument(request, signal, settings, home);
    },
  };
}

async function loadSource(entry: DialectEntry, source: Source, loader: Loader): Promise<Loaded> {
  const context = contextFor(entry, loader);
  return { entry, context, contract: await (await entry.import()).load(source, context) };
}

async function askDevice(entry: DialectEntry, loader: Loader): Promise<string> {
  const asking = (await entry.import()).fromDevice?.(contextFor(entry, loader));
  if (!asking)
    throw new RpccError('usage', `a ${entry.title} device cannot send its schema`, { hint: 'Pass --schema.' });
  const client = await loader.connect(asking.contract);
  const { signal } = loader;
  const device: Caller = {
    call: (fn, values, options) => client.call(fn, values, { signal, ...options }),
    stream: (fn, input, options) => client.stream(fn, input, { signal, ...options }),
  };
  return asking.fetch(device).catch((error: unknown) => {
    if (error instanceof RpccError && error.code !== 'connection' && !error.hint?.includes('--schema')) {
      error.hint = `${error.hint ? `${error.hint}\n` : ''}rpcc was asking the device for its schema; --schema names a file instead.`;
    }
    throw error;
  });
}

/** What the device sends is saved only once it has loaded, since the file would stand in for the device from then on. */
async function loadFromDevice(entry: DialectEntry, loader: Loader): Promise<Loaded> {
  const { schema, 'definition-from-server': fetching } = loader.settings.read(schemaOptions);
  const text = await askDevice(entry, loader);
  const source = { ...decodeSource("the device's schema", Buffer.from(text)) };
  const loaded = await loadSource(entry, source, loader);
  if (fetching === 'once' && schema !== undefined) {
    createFile(schema, text);
    source.path = schema;
  }
  return loaded;
}

async function loadFromOrigin(loader: Loader): Promise<Loaded> {
  const { schema, dialect, protocol } = loader.settings.read(schemaOptions);
  const named = namedDialect(dialect, protocol);
  const origin = schemaOrigin(loader.settings);
  if (origin === undefined) {
    const { file } = loader.settings;
    const reason = file ? `${file.path} names no schema` : 'no config was found, and no --schema given';
    throw new RpccError('usage', `there is no schema: ${reason}`, { hint: HOW_TO_START });
  }
  if (origin === 'built-in') return loadSource(named as DialectEntry, { path: named?.name ?? '', text: '' }, loader);
  if (origin !== 'file') return loadFromDevice(named ?? (DIALECTS[0] as DialectEntry), loader);
  const source = loader.read(schema as string, (path, warn) => readSchema(path, warn, dialect ? named : undefined));
  const isSet = (name: string): boolean => loader.settings.entry(name) !== undefined;
  return loadSource(dialect && named ? named : recogniseDialect(source, isSet), source, loader);
}

/** Loads the schema that the settings name. Throws a SourceError with all of its faults. */
export async function loadContract(loader: Loader): Promise<Contract> {
  const { entry, context, contract } = await loadFromOrigin(loader);
  const isPosted = entry.plainOverHttp && isHttpUrl(loader.url ?? '') && contract.schema.services.length > 0;
  const { protocol = isPosted || wantsPlain(loader.settings) ? PLAIN_PROTOCOL : undefined } =
    loader.settings.read(schemaOptions);
  if (protocol !== PLAIN_PROTOCOL) return contract;
  const { withPlain } = await import('../protocols/plain/plain.ts');
  return withPlain(contract, context);
}
