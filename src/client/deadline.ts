import { RpccError } from '../model/errors.ts';
import { formatDuration, LONGEST_DURATION } from '../text/duration.ts';

/** One time-out that spans several waits. */
export class Deadline {
  /** In milliseconds; 0 for none. */
  readonly timeout: number;
  private end = 0;

  constructor(timeout: number) {
    this.timeout = timeout;
    this.restart();
  }

  /** In milliseconds; 0 or less once it has passed. */
  get left(): number {
    return Math.min(LONGEST_DURATION, this.end - Date.now());
  }

  /** `within 2s` */
  get span(): string {
    return `within ${formatDuration(this.timeout)}`;
  }

  restart(): void {
    this.end = this.timeout > 0 ? Date.now() + this.timeout : Infinity;
  }

  extend(milliseconds: number): void {
    this.end += milliseconds;
  }

  /** Runs `work` with a signal that fires at the deadline, or with the caller's. Throws the reason if it does. */
  async bound<T>(
    work: (signal: AbortSignal) => Promise<T>,
    late: () => RpccError,
    outer: AbortSignal | undefined,
  ): Promise<T> {
    outer?.throwIfAborted();
    const controller = new AbortController();
    const forward = (): void => controller.abort(outer?.reason);
    const timer = setTimeout(() => controller.abort(late()), Math.max(1, this.left));
    outer?.addEventListener('abort', forward);
    try {
      return await new Promise<T>((resolve, reject) => {
        controller.signal.addEventListener('abort', () => reject(controller.signal.reason));
        work(controller.signal).then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      outer?.removeEventListener('abort', forward);
    }
  }
}

export function timeoutError(message: string, hint: string | undefined): RpccError {
  return new RpccError('timeout', message, { hint });
}
