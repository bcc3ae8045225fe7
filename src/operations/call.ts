import type { Client, Messages, StreamOptions } from '../model/client.ts';
import type { Contract } from '../model/dialect.ts';
import { RpccError } from '../model/errors.ts';
import type { Limits } from '../model/limits.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { findFunction } from '../project/find-function.ts';
import { type BoundCall, bindCall } from '../project/overloads.ts';
import { quote } from '../text/escape.ts';
import { isIterable } from '../wire/iterables.ts';

/** Functions by their words, with arguments as data: `@file` names no file here. */
export class NamedCalls {
  private readonly contract: Contract;
  private readonly limits: Limits;
  /** Finding a function by its words takes longer than a round trip on a fast link. */
  private readonly found = new Map<string, readonly RpcFunction[]>();

  /** A function of the schema wins over an event of the same name. */
  constructor(contract: Contract, limits: Limits, events: readonly RpcFunction[] = []) {
    const taken = new Set(
      contract.schema.services.flatMap(({ words, functions }) => words[0] ?? functions.map(({ name }) => name)),
    );
    this.contract = contract;
    this.limits = limits;
    for (const event of events) if (!taken.has(event.name)) this.found.set(event.name, [event]);
  }

  bind(name: string, data: unknown): BoundCall {
    return bindCall(this.overloadsOf(name), [], { limits: this.limits, data, readsFiles: false });
  }

  /** The reply, also to a client stream. */
  async call(client: Client, name: string, args: unknown, options?: StreamOptions): Promise<Value> {
    const [fn, input] = this.prepare(name, args);
    if (fn.deviceStreams) throw new RpccError('usage', `${name} is a stream`, { hint: 'Use stream().' });
    if (!fn.clientStreams) return await client.call(fn, (input as Value[])[0] as Value, options);
    let reply: Value = {};
    for await (reply of client.stream(fn, input, options));
    return reply;
  }

  async *stream(client: Client, name: string, args: unknown, options?: StreamOptions): AsyncGenerator<Value, void> {
    yield* client.stream(...this.prepare(name, args), options);
  }

  private overloadsOf(name: string): readonly RpcFunction[] {
    const known = this.found.get(name);
    if (known) return known;
    const { functions, rest } = findFunction(this.contract.schema, name.trim().split(/\s+/));
    if (rest.length > 0) {
      const hint = 'Give its arguments as an object.';
      throw new RpccError('usage', `expected only a function's words, got ${quote(name)}`, { hint });
    }
    this.found.set(name, functions);
    return functions;
  }

  private prepare(name: string, args: unknown): [RpcFunction, Messages] {
    const [first] = this.overloadsOf(name);
    if (first?.clientStreams && isIterable(args)) return [first, this.checked(name, args)];
    const { fn, values } = this.bind(name, args);
    return [fn, [values]];
  }

  private async *checked(name: string, messages: AsyncIterable<unknown>): AsyncGenerator<Value> {
    for await (const message of messages) yield this.bind(name, message).values;
  }
}
