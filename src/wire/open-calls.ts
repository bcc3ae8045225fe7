import type { CallId, Conversation, Message } from '../model/message.ts';

/** A capture may hold any number of requests that were never answered. */
const MOST_OPEN_CALLS = 1024;

/** Follows a conversation from its messages, and pairs each with the request that began its call. */
export class OpenCalls implements Conversation {
  last: Message | undefined;
  private readonly requests: Message[] = [];

  byId(id: CallId): Message | undefined {
    return this.requests.findLast((request) => request.id === id);
  }

  oldest(): Message | undefined {
    return this.requests[0];
  }

  /** The request that began the open call to which a message belongs. */
  requestOf({ id, fn }: Pick<Message, 'id' | 'fn'>): Message | undefined {
    const numbered = id === undefined ? undefined : this.byId(id);
    if (numbered) return numbered;
    for (const request of this.requests) {
      const isUnnumbered = id === undefined || request.id === undefined;
      if (isUnnumbered && (fn === undefined || request.fn === fn)) return request;
    }
    return undefined;
  }

  /** Takes note of a message. Returns the request that began its call, unless it is that request. */
  note(message: Message): Message | undefined {
    if (message.log !== undefined) return undefined;
    this.last = message;
    if (beginsCall(message)) {
      if (!message.fn?.oneWay) this.requests.push(message);
      if (this.requests.length > MOST_OPEN_CALLS) this.requests.shift();
      return undefined;
    }
    const request = this.requestOf(message);
    if (request && endsCall(message)) this.forget(request);
    return request;
  }

  /** Gives up a call, so that the next answer is not taken for its. */
  forget(request: Message): void {
    const { requests } = this;
    // Mostly it is the only one, and `splice` is slow.
    if (requests[requests.length - 1] === request) requests.pop();
    else if (requests.includes(request)) requests.splice(requests.indexOf(request), 1);
  }
}

export function beginsCall({ kind, from, signal }: Message): boolean {
  return from === 'client' && kind === 'request' && (signal === undefined || signal === 'start');
}

export function endsCall({ kind, from, signal, final }: Message): boolean {
  if (from === 'client') return signal === 'stop';
  return kind === 'error' || final === true || (kind === 'reply' && (signal === undefined || signal === 'end'));
}
