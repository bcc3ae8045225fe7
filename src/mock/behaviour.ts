import type { Contract } from '../model/dialect.ts';
import type { Settings } from '../model/options.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Value } from '../model/value.ts';
import type { Warn } from '../syntax/read-source.ts';

export interface MockContext {
  readonly contract: Contract;
  readonly settings: Settings;
  readonly warn: Warn;
}

export interface MockCall {
  readonly fn: RpcFunction;
  /** The arguments: one value, or the messages of a client stream as they come. */
  readonly input: AsyncIterable<Value>;
  /** Fires when the client stops the stream, or goes. */
  readonly signal: AbortSignal;
}

/**
 * Answers a call with checked values: its reply, or its stream's messages. A DeviceError becomes an error message.
 * Undefined leaves the call to the next behaviour.
 */
export type Behaviour = (call: MockCall) => AsyncIterable<Value> | undefined;
