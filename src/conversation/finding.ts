import type { AnnotatedMessage } from '../model/client.ts';
import type { DecodeError } from '../model/errors.ts';
import type { Message, Side } from '../model/message.ts';
import type { RpcFunction } from '../model/schema.ts';
import type { Place, Ruling } from './ledger.ts';

export type Annotation = Omit<AnnotatedMessage, 'message'>;

export interface Frame extends Ruling {
  readonly place: Place;
  readonly message: Message;
  /** What the same bytes mean if the other side sent them. */
  readonly alternative?: Message | undefined;
  /** Set if spans were asked for. */
  readonly annotation?: Annotation | undefined;
  /** Its bytes are a copy of what the client has just sent, or a silence parts them and no checksum joins them. */
  readonly caveat?: 'echo' | 'silence' | undefined;
}

/** What is known of a frame that is cut or damaged. Positions count from its start. */
export interface Damage extends Annotation {
  readonly error: DecodeError;
  readonly from: Side;
  readonly fn: RpcFunction | undefined;
  readonly id?: Message['id'];
  /** `sure`: delimiters vouch for both ends. `whole`: it is as long as it says. `cut`: the rest never came. */
  readonly extent?: 'sure' | 'whole' | 'cut';
}

/** Bytes that are no sound frame. */
export interface Stray extends Ruling {
  readonly place: Place;
  readonly message?: undefined;
  readonly bytes: Uint8Array;
  /** Set if the bytes look like one frame. */
  readonly damage?: Damage | undefined;
  /** Set if they are text that the device printed, or a copy of what the client sent. The rest is junk. */
  readonly kind?: 'text' | 'echo' | undefined;
}

/** Every byte of the input is in exactly one finding. */
export type Finding = Frame | Stray;

export interface FindingSink {
  /** Whether frames get their `annotation` at present, which takes a second reading. */
  annotate(): boolean;
  emit(finding: Finding): void;
}
