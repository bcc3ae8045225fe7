import { createRecorder } from '../capture/pcap/recorder.ts';
import type { MockContext, MockObserver } from '../mock/behaviour.ts';
import { listenAsMock } from '../mock/listen.ts';
import type { Chunk } from '../model/chunk.ts';
import { RpccError } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import type { Listener } from '../model/link.ts';
import { eventsOf } from '../model/protocol.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { checkValue } from '../values/check.ts';
import type { Context, Recording } from './context.ts';

export interface RunningMock extends Listener {
  /** Sends an event to every client that is connected. */
  emit(name: string, values: unknown): void;
  /** Fires if the recording cannot be written, with that error. The mock should then be closed. */
  readonly failure: AbortSignal;
}

interface MockRequest extends Recording, Pick<MockContext, 'exported'> {
  readonly listen: string;
  readonly observer: MockObserver;
}

/** Plays the device for all who come to `listen`, until it is closed. */
export async function startMock({ project }: Pick<Context, 'project'>, request: MockRequest): Promise<RunningMock> {
  const { listen, record, force = false, exported } = request;
  const contract = await project.contract(listen);
  const protocol = await project.protocol(listen);
  if (record !== undefined && protocol.kind === 'http') {
    const hint = 'Pass --record to the client, or put rpcc sniff --listen between the two.';
    throw new RpccError('usage', 'mock takes no --record over HTTP', { hint });
  }
  const context = { ...(await project.mockContext(contract, listen)), exported };
  // The schema may have come from a real device, which is not needed any more.
  await project.close();
  const recorder = record === undefined ? undefined : createRecorder(record, { force });
  const failure = new AbortController();
  function keep(chunk: Chunk): void {
    try {
      recorder?.write(chunk);
    } catch (error) {
      failure.abort(error);
    }
  }
  const observer = { ...request.observer, bytes: recorder && keep };
  const listener = await listenAsMock(listen, protocol, context, project.transportContext(protocol), observer).catch(
    (error: unknown) => {
      recorder?.discardIfEmpty();
      recorder?.close();
      throw error;
    },
  );
  const close = (): Promise<void> => listener.close().finally(() => recorder?.close());
  function emit(name: string, given: unknown = {}): void {
    const events = eventsOf(protocol);
    const fn = events.find((event) => event.name === name);
    if (!fn) {
      const hint = suggest(
        name,
        events.map((event) => event.name),
      );
      throw new RpccError('usage', `the ${protocol.name} protocol has no event ${quote(name)}`, { hint });
    }
    const values = checkValue(fn.returns, given, { limits: project.settings.read(limitOptions) });
    listener.broadcast?.({ kind: 'event', from: 'device', fn, values });
  }
  return { url: listener.url, emit, failure: failure.signal, close };
}
