import { isUtf8 } from 'node:buffer';
import { extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DeviceError, RpccError } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import type { Protocol } from '../model/protocol.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import { readBytes } from '../syntax/read-bytes.ts';
import { detectEncoding } from '../syntax/read-source.ts';
import { messageOf } from '../text/wording.ts';
import { checkValue } from '../values/check.ts';
import { isIterable } from '../wire/iterables.ts';
import type { Answering, Behaviour, MockCall, MockContext } from './behaviour.ts';
import { faultNamed, functionsNamed, unknownFunction } from './names.ts';

interface HandlerContext {
  readonly signal: AbortSignal;
  /** Ends the call with one of the protocol's errors, by name or number. */
  fail(error: string | number, text?: string): never;
}

type Handler = (input: unknown, context: HandlerContext) => unknown;

const profileOption = { profile: { kind: 'text', many: true, describe: 'the named device' } } as const;

/** Every function in the exports, under the words that lead to it. */
function* handlersIn(exported: object, words: readonly string[]): Generator<[string, Handler]> {
  for (const [key, member] of Object.entries(exported)) {
    // Under these two names Node gives the whole of a CommonJS module.
    const path = (key === 'default' || key === 'module.exports') && words.length === 0 ? words : [...words, key];
    if (typeof member === 'function') yield [path.join(' '), member.bind(exported)];
    else if (typeof member === 'object' && member !== null && path.length < 8) yield* handlersIn(member, path);
  }
}

async function* run(handler: Handler, { fn, input, signal }: MockCall, protocol: Protocol): AsyncGenerator<unknown> {
  function fail(error: string | number, text?: string): never {
    throw new DeviceError({
      ...faultNamed(String(error), protocol),
      ...(text !== undefined && { text: String(text) }),
    });
  }
  // Nothing ends a one-way stream, so its handler is called for each message.
  const inputs = fn.clientStreams && !fn.oneWay ? [input] : input;
  for await (const given of inputs) {
    const result = await handler(given, { signal, fail });
    if (fn.oneWay) continue;
    if (fn.deviceStreams && isIterable(result)) yield* result;
    else yield result ?? {};
  }
}

/** Node reads the module itself. It would garble a code page in silence, and name no cause for the rest. */
function refuseUnloadable(path: string): void {
  const refuse = (reason: string, hint: string): never => {
    throw new RpccError('usage', `cannot load the handlers in ${path}: ${reason}`, { hint });
  };
  const bytes = readBytes(path);
  const extension = extname(path);
  if (!isUtf8(bytes) || detectEncoding(bytes).name !== 'utf-8') refuse('the file is not UTF-8', 'Save it as UTF-8.');
  if (extension !== extension.toLowerCase()) {
    refuse('Node takes extensions only in lower case', `Rename it to end in ${extension.toLowerCase()}.`);
  }
}

/** Loads a JavaScript module with a function for each call. */
export async function loadHandlers(path: string, context: MockContext, protocol: Protocol): Promise<Behaviour> {
  refuseUnloadable(path);
  const url = pathToFileURL(resolve(path));
  // Profiles that run at once are different devices, so each gets a module, and with it a state, of its own.
  for (const name of context.settings.read(profileOption).profile) url.searchParams.append('profile', name);
  const module: object = await import(url.href).catch((cause: unknown) => {
    throw new RpccError('usage', `cannot load the handlers in ${path}: ${messageOf(cause)}`, { cause });
  });
  return handling(module, path, context, protocol);
}

/** Answers with the functions in a module's exports. `path` is for messages. */
export function handling(module: object, path: string, context: MockContext, protocol: Protocol): Behaviour {
  const { schema } = context.contract;
  const exported = new Map(handlersIn(module, []));
  if (exported.size === 0) {
    const hint =
      'Export an object for each service, such as: export const math = { add: ({ a, b }) => ({ sum: a + b }) }';
    throw new RpccError('usage', `${path} exports no functions`, { hint: `${hint}.` });
  }
  const handlers = new Map<RpcFunction, Handler>();
  for (const [name, handler] of exported) {
    const meant = functionsNamed(name, schema);
    for (const fn of meant) handlers.set(fn, handler);
    if (meant.length > 0) continue;
    const { message, hint } = unknownFunction(name, schema);
    context.warn({ severity: 'warning', message: `${path}: ${message}`, hint });
  }
  const limits = context.settings.read(limitOptions);

  return async function* answer(call: MockCall, next: Answering): AsyncGenerator<Value> {
    const handler = handlers.get(call.fn);
    if (!handler) return yield* next(call);
    for await (const result of run(handler, call, protocol)) yield checkValue(call.fn.returns, result, { limits });
  };
}
