import type { Message } from '../../model/message.ts';
import { beginsCall, endsCall, OpenCalls } from '../../wire/open-calls.ts';
import type { Place } from './frame.ts';

interface PlacedRequest extends Message {
  readonly place: Place;
}

/** In seconds. A function that is called again after this long was not answered the first time. */
const GIVEN_UP_AFTER = 1;

/** A conversation that remembers where in the input each call began. */
export class Pairing extends OpenCalls {
  /** The client's latest step of a handshake, which is all there is of a request of no bytes. */
  private announced: Pick<PlacedRequest, 'fn' | 'place'> | undefined;

  /** Takes note of a message, and gives the place of the request that began its call. */
  pair(message: Message, place: Place): Place | undefined {
    if (!beginsCall(message))
      return (this.note(message) as PlacedRequest | undefined)?.place ?? this.unseen(message, place);
    this.announced = undefined;
    const { kind, from, fn, id, values, type, signal } = message;
    if (id === undefined && fn && (fn.deviceStreams || place.time !== undefined)) this.forgetEarlier(message, place);
    // Spelt out, since spreading costs more than decoding a small frame.
    const request: PlacedRequest = { kind, from, fn, id, values, type, signal, place };
    this.note(request);
    return undefined;
  }

  private unseen(message: Message, place: Place): Place | undefined {
    const { kind, fn, signal } = message;
    const { announced } = this;
    if (kind === 'request' && signal !== 'end' && signal !== 'stop') this.announced = { fn, place };
    if (!announced || announced.fn !== fn || !endsCall(message)) return undefined;
    this.announced = undefined;
    return announced.place;
  }

  /** Without this, one lost reply would pair every later one with the request before its own. */
  private forgetEarlier(message: Message, { time = 0 }: Place): void {
    for (;;) {
      const earlier = this.requestOf(message) as PlacedRequest | undefined;
      if (!earlier || !(message.fn?.deviceStreams || time - (earlier.place.time ?? time) >= GIVEN_UP_AFTER)) return;
      this.forget(earlier);
    }
  }
}
