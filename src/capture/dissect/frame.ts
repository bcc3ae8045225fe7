import type { AnnotatedMessage } from '../../model/client.ts';
import type { DecodeError } from '../../model/errors.ts';
import type { Message, Side } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Chunk } from '../chunk.ts';

/** Where bytes stand in the input, and what the source says of them. */
export interface Place {
  /** Of the first byte, counting the bytes of all directions and connections. */
  readonly offset: number;
  readonly length: number;
  readonly from: Side | undefined;
  /** Of the first byte, in seconds. */
  readonly time: number | undefined;
  readonly connection: number | undefined;
}

export type Annotation = Omit<AnnotatedMessage, 'message'>;

export interface MessageFrame {
  readonly place: Place;
  readonly message: Message;
  /** Where the call that it belongs to began. */
  readonly request: Place | undefined;
  /** What the same bytes mean if the other side sent them. */
  readonly alternative: Message | undefined;
  /** Set if spans were asked for. */
  readonly annotation: Annotation | undefined;
}

/** What is known of a frame that is cut or damaged. Positions count from its start. */
export interface Damage extends Annotation {
  readonly error: DecodeError;
  readonly from: Side;
  readonly fn: RpcFunction | undefined;
}

export interface JunkFrame {
  readonly place: Place;
  readonly message?: undefined;
  readonly bytes: Uint8Array;
  /** Set if the bytes look like one frame. */
  readonly damage?: Damage | undefined;
}

/** Every byte of the input is in exactly one frame. */
export type Frame = MessageFrame | JunkFrame;

export interface DissectOptions {
  /** Whether frames get their `annotation`, which takes a second reading. */
  readonly annotate: boolean;
  emit(frame: Frame): void;
}

/** Finds the frames of one connection. */
export interface ConnectionDissector {
  push(chunk: Chunk, offset: number): void;
  /** See `Dissector.tick`. */
  tick(): void;
  end(): void;
}
