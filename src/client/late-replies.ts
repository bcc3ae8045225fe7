import type { ClientObserver } from '../model/client.ts';
import type { Message } from '../model/message.ts';
import { functionLabel, type RpcFunction } from '../model/schema.ts';
import type { Deadline } from './deadline.ts';
import type { Exchange } from './exchange.ts';
import type { Switchboard } from './switchboard.ts';

/** The share of a call's time-out for which a further reply is awaited. */
const PATIENCE_SHARE = 1 / 4;
const PATIENCE_WITHOUT_TIMEOUT_MS = 500;

/** Without ids, the late reply to a call that was given up looks like the reply to the next, which then follows it. */
export class LateReplies {
  private readonly board: Switchboard;
  private readonly observer: ClientObserver;
  /** How many replies each function may still bring. */
  private readonly overdue = new Map<RpcFunction | undefined, number>();

  constructor(board: Switchboard, observer: ClientObserver) {
    this.board = board;
    this.observer = observer;
  }

  giveUp({ fn, id }: Message): void {
    if (id === undefined) this.overdue.set(fn, (this.overdue.get(fn) ?? 0) + 1);
  }

  clear(): void {
    this.overdue.clear();
  }

  /** The reply to an exchange whose request has just been sent. */
  answer(exchange: Exchange, deadline: Deadline, signal: AbortSignal | undefined): Promise<Message> {
    const late = this.overdue.get(exchange.request?.fn) ?? 0;
    return late > 0 ? this.lastReply(exchange, late, deadline, signal) : this.board.next(exchange, deadline, signal);
  }

  private async lastReply(
    exchange: Exchange,
    late: number,
    deadline: Deadline,
    signal?: AbortSignal,
  ): Promise<Message> {
    const fn = exchange.request?.fn as RpcFunction;
    exchange.takesRepeats = true;
    let reply = await this.board.next(exchange, deadline, signal);
    this.overdue.delete(fn);
    const patience = deadline.timeout * PATIENCE_SHARE || PATIENCE_WITHOUT_TIMEOUT_MS;
    for (let dropped = 0; dropped < late; dropped++) {
      const next = await exchange.next(Math.min(deadline.remaining, patience), signal);
      if (!next) {
        this.observer.warning?.(`an earlier call of ${functionLabel(fn)} was given up, and this could be its reply`);
        break;
      }
      this.observer.warning?.(`dropped the late reply to an earlier call of ${functionLabel(fn)}`);
      reply = next;
    }
    return reply;
  }
}
