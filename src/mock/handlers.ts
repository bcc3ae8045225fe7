import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { RpccError } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import { allFunctions, functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { readBytes } from '../syntax/read-source.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { messageOf } from '../text/wording.ts';
import { checkValue } from '../values/check.ts';
import type { Behaviour, MockCall, MockContext } from './behaviour.ts';

type Handler = (input: unknown, context: { readonly signal: AbortSignal }) => unknown;

/** Every function in the exports, under the words that lead to it. */
function* handlersIn(exported: object, words: readonly string[]): Generator<[string, Handler]> {
  for (const [key, member] of Object.entries(exported)) {
    const path = key === 'default' && words.length === 0 ? words : [...words, key];
    if (typeof member === 'function') yield [path.join(' '), member.bind(exported)];
    else if (typeof member === 'object' && member !== null && path.length < 8) yield* handlersIn(member, path);
  }
}

/** Whether a handler's name means the function: dots and spaces are alike, and a package may be left out. */
function isNameOf(name: string, fn: RpcFunction): boolean {
  const dotted = (text: string): string => `.${text.replaceAll(' ', '.')}`;
  const label = dotted(functionLabel(fn));
  return label === dotted(name) || (dotted(name).split('.').length > 2 && label.endsWith(dotted(name)));
}

const isIterable = (result: unknown): result is AsyncIterable<unknown> =>
  typeof result === 'object' && result !== null && (Symbol.asyncIterator in result || Symbol.iterator in result);

async function* run(handler: Handler, { fn, input, signal }: MockCall): AsyncGenerator<unknown> {
  // Nothing ends a one-way stream, so its handler is called for each message.
  const inputs = fn.clientStreams && !fn.oneWay ? [input] : input;
  for await (const given of inputs) {
    const result = await handler(given, { signal });
    if (fn.oneWay) continue;
    if (fn.deviceStreams && isIterable(result)) yield* result;
    else yield result ?? {};
  }
}

/** Loads a JavaScript module with a function for each call. */
export async function loadHandlers(path: string, { contract, settings, warn }: MockContext): Promise<Behaviour> {
  readBytes(path);
  const module: object = await import(pathToFileURL(resolve(path)).href).catch((cause: unknown) => {
    throw new RpccError('usage', `cannot load the handlers in ${path}: ${messageOf(cause)}`, { cause });
  });
  const functions = allFunctions(contract.schema);
  const handlers = new Map<RpcFunction, Handler>();
  for (const [name, handler] of handlersIn(module, [])) {
    const meant = functions.filter((fn) => isNameOf(name, fn));
    for (const fn of meant) handlers.set(fn, handler);
    if (meant.length > 0) continue;
    const hint = suggest(name, functions.map(functionLabel));
    warn({ severity: 'warning', message: `${path}: the schema has no function ${quote(name)}`, hint });
  }
  const limits = settings.read(limitOptions);

  async function* answer(handler: Handler, call: MockCall): AsyncGenerator<Value> {
    for await (const result of run(handler, call)) yield checkValue(call.fn.returns, result, { limits });
  }
  return (call: MockCall): AsyncIterable<Value> | undefined => {
    const handler = handlers.get(call.fn);
    return handler && answer(handler, call);
  };
}
