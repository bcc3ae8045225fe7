import { limitOptions } from '../model/limits.ts';
import { eventsOf } from '../model/protocol.ts';
import { NamedCalls } from '../operations/call.ts';
import type { Project } from '../project/project.ts';
import type { CallOptions, Device } from './types.ts';

/** Connects the project's client, behind the public interface. */
export async function deviceOf(project: Project): Promise<Device> {
  try {
    const client = await project.client();
    await client.connect();
    const events = eventsOf(await project.protocol());
    const calls = new NamedCalls(await project.contract(), project.settings.read(limitOptions), events);
    return {
      call: <Reply>(name: string, args?: unknown, options?: CallOptions) =>
        calls.call(client, name, args, options) as Promise<Reply>,
      stream: <Message>(name: string, args?: unknown, options?: CallOptions) =>
        calls.stream(client, name, args, options) as AsyncGenerator<Message, void>,
      close: (): Promise<void> => project.close(),
    };
  } catch (error) {
    await project.close();
    throw error;
  }
}
