import type { Messages } from '../model/client.ts';
import type { Contract } from '../model/dialect.ts';
import { RpccError } from '../model/errors.ts';
import { type Limits, limitOptions } from '../model/limits.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { findFunction } from '../project/find-function.ts';
import { type BoundCall, bindCall } from '../project/overloads.ts';
import type { Project } from '../project/project.ts';
import { quote } from '../text/escape.ts';
import { isIterable } from '../wire/iterables.ts';
import type { CallOptions, Device } from './types.ts';

function overloadsOf({ schema }: Contract, name: string): readonly RpcFunction[] {
  const { functions, rest } = findFunction(schema, name.trim().split(/\s+/));
  if (rest.length === 0) return functions;
  throw new RpccError('usage', `expected only a function's words, got ${quote(name)}`, {
    hint: 'Give its arguments as an object.',
  });
}

/** A program's text is data: `@file` names no file here. */
function bindData(overloads: readonly RpcFunction[], data: unknown, limits: Limits): BoundCall {
  return bindCall(overloads, [], { limits, data, readsFiles: false });
}

export function bindByName(contract: Contract, name: string, data: unknown, limits: Limits): BoundCall {
  return bindData(overloadsOf(contract, name), data, limits);
}

/** Connects the project's client, behind the public interface. */
export async function deviceOf(project: Project): Promise<Device> {
  const limits = project.settings.read(limitOptions);
  try {
    await (await project.client()).connect();
  } catch (error) {
    await project.close().catch(() => {});
    throw error;
  }
  const [contract, client] = [await project.contract(), await project.client()];
  // Finding a function by its words takes longer than a round trip on a fast line.
  const found = new Map<string, readonly RpcFunction[]>();

  function find(name: string): readonly RpcFunction[] {
    const functions = found.get(name) ?? overloadsOf(contract, name);
    found.set(name, functions);
    return functions;
  }

  const bind = (name: string, args: unknown): BoundCall => bindData(find(name), args, limits);

  async function* checked(name: string, messages: AsyncIterable<unknown>): AsyncGenerator<Value> {
    for await (const message of messages) yield bind(name, message).values;
  }

  function prepare(name: string, args: unknown): [RpcFunction, Messages] {
    const [first] = find(name);
    if (first?.clientStreams && isIterable(args)) return [first, checked(name, args)];
    const { fn, values } = bind(name, args);
    return [fn, [values]];
  }

  return {
    async call<Reply>(name: string, args?: unknown, options?: CallOptions): Promise<Reply> {
      const [fn, input] = prepare(name, args);
      if (fn.deviceStreams) throw new RpccError('usage', `${name} is a stream`, { hint: 'Use stream().' });
      if (!fn.clientStreams) return (await client.call(fn, (input as Value[])[0] as Value, options)) as Reply;
      let reply: Value = {};
      for await (reply of client.stream(fn, input, options));
      return reply as Reply;
    },
    async *stream<Message>(name: string, args?: unknown, options?: CallOptions): AsyncGenerator<Message, void> {
      yield* client.stream(...prepare(name, args), options) as AsyncGenerator<Message, void>;
    },
    close: (): Promise<void> => project.close(),
  };
}
