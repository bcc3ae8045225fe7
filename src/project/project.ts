import { statSync } from 'node:fs';
import { Connection } from '../client/connection.ts';
import { clientOptions } from '../client/options.ts';
import type { Configuration } from '../config/configuration.ts';
import { urlOptions } from '../config/options.ts';
import type { MockContext } from '../mock/behaviour.ts';
import { mockOptions } from '../mock/options.ts';
import type { Client, ClientObserver } from '../model/client.ts';
import type { Contract } from '../model/dialect.ts';
import { RpccError } from '../model/errors.ts';
import type { HttpProtocol } from '../model/http.ts';
import { limitOptions } from '../model/limits.ts';
import type { Dialer } from '../model/link.ts';
import type { Protocol, StreamProtocol } from '../model/protocol.ts';
import type { Source } from '../model/source.ts';
import { readSource, type Warn } from '../syntax/read-source.ts';
import type { TransportContext } from '../transports/context.ts';
import { transportOptions } from '../transports/options.ts';
import { hasScheme, isHttpUrl, isMockUrl, isPortUrl, redactUrl } from '../transports/url.ts';
import { chooseProtocol } from './choose-protocol.ts';
import { loadContract } from './load-contract.ts';

/** The reply to an earlier run may still come on a port, so each run numbers its calls from one of so many starts. */
const FIRST_CALLS = 60_000;

const stampOf = (path: string): string => {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${stats?.mtimeMs} ${stats?.size}`;
};

/** Settings made real: the schema, its protocol and the connection, each loaded when it is first needed. */
export class Project {
  readonly settings: Configuration;
  private readonly warn: Warn;
  private readonly observer: ClientObserver;
  private readonly signal: AbortSignal | undefined;
  private readonly stamps = new Map<string, string>();
  private sources: Map<string, Source> | undefined;
  private loaded: Promise<Contract> | undefined;
  private connected: Promise<Client> | undefined;
  private connection: Connection | undefined;

  /** `signal` ends the wait for a schema that has to come from the device. */
  constructor(settings: Configuration, warn: Warn, observer: ClientObserver = {}, signal?: AbortSignal) {
    this.signal = signal;
    this.settings = settings;
    this.warn = warn;
    this.observer = observer;
  }

  /** `url` is where the bytes travel, if that is not `--url`. It counts only for the call that loads the schema. */
  contract(url = this.settings.url): Promise<Contract> {
    this.loaded ??= loadContract({
      settings: this.settings,
      url,
      warn: this.warn,
      signal: this.signal,
      read: (path, reader) => this.read(path, reader),
      connect: (contract) => this.connect(contract, false),
    });
    return this.loaded;
  }

  /** Takes over what another project has read, and what it has loaded if that fits these settings too. */
  adopt(sources: Map<string, Source>, contract: Contract | undefined): void {
    this.sources = sources;
    this.loaded = contract && Promise.resolve(contract);
  }

  /** The protocol with its framing. `url` is where the bytes travel, if that is not `--url`. */
  async protocol(url = this.settings.url): Promise<Protocol> {
    return chooseProtocol(await this.contract(), this.settings, url);
  }

  /** Opens nothing yet: the client connects on first use. */
  client(): Promise<Client> {
    this.connected ??= this.contract().then((contract) => this.connect(contract, true));
    return this.connected;
  }

  /** The user's `--url`. Throws if there is none. */
  url(fallback?: string, forms = 'a port (rpcc ports lists them), tcp://HOST:PORT or ws://HOST:PORT'): string {
    const { url = fallback } = this.settings.read(urlOptions);
    if (url !== undefined) return url;
    throw new RpccError('usage', 'there is no device to talk to: no url is set', {
      hint: `Pass --url with ${forms}; --url mock: plays one.`,
    });
  }

  transportContext(protocol?: Protocol): TransportContext {
    return {
      settings: this.settings,
      limits: this.settings.read(limitOptions),
      outranks: (name, url) => url === this.settings.url && this.settings.rankOf(name) < this.settings.rankOf('url'),
      defaultPort: protocol?.kind === 'stream' ? protocol.defaultPort : undefined,
      warn: (message) => this.warn({ severity: 'warning', message }),
    };
  }

  /** Whether a file of the schema has changed since it was read. */
  isEdited(): boolean {
    return [...this.stamps].some(([path, stamp]) => stampOf(path) !== stamp);
  }

  /** Forgets the schema, so that it is loaded again. A real connection stays open. */
  async reload(): Promise<void> {
    const outlivesClient = this.connection && !isMockUrl(this.connection.endpoint.name);
    if (!outlivesClient) await this.close();
    for (const path of this.stamps.keys()) this.stamps.set(path, stampOf(path));
    this.loaded = undefined;
    this.connected = undefined;
  }

  /** Fails if bytes that were accepted could not be sent. `interrupt` cuts the wait for them short. */
  async close(interrupt?: AbortSignal): Promise<void> {
    const client = await this.connected?.catch(() => undefined);
    const { connection } = this;
    this.connected = undefined;
    this.connection = undefined;
    await client?.close(interrupt);
    await connection?.close(interrupt);
  }

  private read(path: string, reader: (path: string, warn: Warn) => Source = readSource): Source {
    const source = this.sources?.get(path) ?? reader(path, this.warn);
    this.sources?.set(path, source);
    this.stamps.set(path, stampOf(path));
    return source;
  }

  private async connect(contract: Contract, mayCheckVersion: boolean): Promise<Client> {
    const given = this.settings.url;
    const protocol = await chooseProtocol(contract, this.settings, given);
    if (protocol.kind === 'http') return this.connectHttp(contract, protocol);
    const url = this.url();
    if (isHttpUrl(url)) {
      const hint = 'Use a serial port, tcp:// or ws://, or another --protocol.';
      throw new RpccError('usage', `the ${protocol.name} protocol does not run over HTTP`, { hint });
    }
    const { StreamClient } = await import('../client/stream-client.ts');
    const { timeout, echo, resync, ...options } = this.settings.read(clientOptions);
    const { settle } = this.settings.read(transportOptions);
    const isPort = isPortUrl(url);
    const holdsSender = !isPort && !hasScheme(url, 'udp');
    const dial = (at: string): Promise<Dialer> => this.dialer(at, contract, protocol);
    this.connection ??= new Connection({ name: redactUrl(url), dial: await dial(url), settle, isPort, holdsSender });
    const udpUrl = protocol.isDatagram && hasScheme(url, 'tcp') ? url.replace(/^tcp/i, 'udp') : undefined;
    return new StreamClient(this.connection, {
      protocol,
      observer: this.observer,
      timeout,
      echo,
      resync: resync && !this.connection.link,
      versionCheck: options['version-check'] && mayCheckVersion,
      firstCall: isPort && options['random-ids'] ? Math.floor(Math.random() * FIRST_CALLS) : 0,
      datagrams: udpUrl ? new Connection({ name: udpUrl, dial: await dial(udpUrl) }) : undefined,
    });
  }

  async dialer(url: string, contract: Contract, protocol: StreamProtocol): Promise<Dialer> {
    if (!isMockUrl(url)) return (await import('../transports/table.ts')).dial(url, this.transportContext(protocol));
    const { dialMock } = await import('../mock/in-process.ts');
    return dialMock(await this.mockContext(contract, url), protocol);
  }

  /** What a mock at `url` plays the device from. */
  async mockContext(contract: Contract, url: string): Promise<MockContext> {
    const context = { contract, settings: this.settings, warn: this.warn };
    const { replay: path } = this.settings.read(mockOptions);
    if (path === undefined) return context;
    const { readRecording } = await import('./read-recording.ts');
    return { ...context, recording: { path, calls: await readRecording(path, context, url) } };
  }

  private async connectHttp(contract: Contract, protocol: HttpProtocol): Promise<Client> {
    const url = this.url(protocol.defaultUrl, 'http://HOST:PORT or https://HOST');
    const isMock = isMockUrl(url);
    if (!isMock && !(isHttpUrl(url) && URL.canParse(url))) {
      throw new RpccError(
        'usage',
        `the ${protocol.name} protocol needs an http:// or https:// URL, got ${redactUrl(url)}`,
      );
    }
    const { HttpClient } = await import('../client/http-client.ts');
    const mock = isMock && (await this.mockContext(contract, url));
    const transport = mock
      ? await (await import('../mock/in-process.ts')).mockHttpTransport(mock, protocol)
      : (await import('../transports/http/dial.ts')).dialHttp(this.transportContext(), new URL(url));
    const { timeout } = this.settings.read(clientOptions);
    const base = new URL(isMock ? 'http://mock.invalid/' : url);
    return new HttpClient({ protocol, base, transport, observer: this.observer, timeout });
  }
}
