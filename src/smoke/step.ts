import type { Contract } from '../model/dialect.ts';
import type { Fault } from '../model/errors.ts';
import type { Limits } from '../model/limits.ts';
import type { Protocol } from '../model/protocol.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Location } from '../model/source.ts';
import type { Type } from '../model/type.ts';
import type { Value } from '../model/value.ts';
import type { Pattern } from '../values/pattern/context.ts';

/** What a test is checked against. */
export interface Subject {
  readonly contract: Contract;
  readonly protocol: Protocol;
  readonly limits: Limits;
}

export interface CallAction {
  readonly kind: 'call';
  readonly fn: RpcFunction;
  /** One value unless the client streams. */
  readonly input: readonly Value[];
  /** The flags of the call line. */
  readonly final: boolean;
  readonly stop: boolean;
  readonly count: number | undefined;
  readonly timeout: number | undefined;
}

export interface SendAction {
  readonly kind: 'send';
  readonly bytes: Uint8Array;
  /** Set if the bytes are a request that the schema knows. */
  readonly fn: RpcFunction | undefined;
}

export interface SleepAction {
  readonly kind: 'sleep';
  readonly duration: number;
}

export interface Placed<T> {
  readonly value: T;
  readonly location: Location;
}

export interface Saving {
  readonly name: string;
  readonly type: Type;
  readonly path: Placed<string>;
  pick(reply: Value): Value | undefined;
}

/** One step, checked against the schema and with its variables put in. */
export interface Step {
  readonly action: CallAction | SendAction | SleepAction;
  /** Of the action. */
  readonly location: Location;
  /** For the reply or each message of a stream, or else for the messages in order. */
  readonly expect: Placed<Pattern | readonly Pattern[]> | undefined;
  readonly error: Placed<Fault> | undefined;
  /** So many messages must come. Unless `isWhole`, the stream is then stopped. */
  readonly count: (Placed<number> & { readonly isWhole: boolean }) | undefined;
  readonly savings: readonly Saving[];
  readonly within: Placed<number> | undefined;
  readonly retry: { readonly times: number; readonly every: number };
}
