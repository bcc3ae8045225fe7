import { isLostInMidCall } from '../client/failures.ts';
import { valuesOf } from '../client/messages.ts';
import type { Client } from '../model/client.ts';
import { DeviceError, type Fault, RpccError } from '../model/errors.ts';
import { type Limits, limitHint } from '../model/limits.ts';
import type { Location } from '../model/source.ts';
import { formatPath, type Value } from '../model/value.ts';
import { describeFault } from '../render/annotated.ts';
import { formatDuration } from '../text/duration.ts';
import { showBytes } from '../text/hex.ts';
import { count } from '../text/wording.ts';
import { show } from '../values/pattern/context.ts';
import type { Finding } from './result.ts';
import type { CallAction, SendAction, Step } from './step.ts';
import type { Traffic } from './traffic.ts';

/** How long a step that expects silence listens, unless `within` says. */
const LISTENING_MS = 250;

export interface Bench {
  readonly client: Client;
  /** The client's observer fills it. */
  readonly traffic: Traffic;
  readonly limits: Limits;
  readonly signal: AbortSignal;
}

interface Verdict {
  readonly findings: readonly Finding[];
  /** The reply, or the last message of a stream. */
  readonly last?: Value | undefined;
}

function unmet(location: Location, expected: string, actual: string, subject = ''): Finding {
  return { message: `${subject && `${subject}: `}expected ${expected}, got ${actual}`, location, expected, actual };
}

async function* answersTo(
  action: CallAction | SendAction,
  timeout: number | undefined,
  bench: Bench,
): AsyncGenerator<Value> {
  const { client, traffic, signal } = bench;
  if (action.kind === 'send') {
    if (!action.fn) traffic.add(`→ ${showBytes(action.bytes)}`);
    yield valuesOf(await client.sendRaw(action.bytes, { signal, timeout }));
  } else if (action.stop) {
    await client.stop(action.fn);
  } else {
    yield* client.stream(action.fn, action.input, { signal, final: action.final, timeout: timeout ?? action.timeout });
  }
}

/** Compares the answers of one attempt with what its step expects, as they come. */
class Judge {
  received = 0;
  last: Value | undefined;
  private readonly step: Step;
  private readonly action: CallAction | SendAction;
  private readonly started = performance.now();

  constructor(step: Step, action: CallAction | SendAction) {
    this.step = step;
    this.action = action;
  }

  get timeout(): number | undefined {
    return this.step.within?.value ?? (this.expectsSilence ? LISTENING_MS : undefined);
  }

  private get expectsSilence(): boolean {
    return this.step.count?.value === 0 && !this.step.error;
  }

  private get isStream(): boolean {
    return this.action.kind === 'call' && this.action.fn.deviceStreams === true;
  }

  /** Whether to stop the stream. */
  get hasEnough(): boolean {
    const { count: wanted, error } = this.step;
    return wanted !== undefined && !wanted.isWhole && !error && this.received === wanted.value;
  }

  message(value: Value): Finding[] {
    const { expect, count: wanted, error } = this.step;
    const index = this.received++;
    this.last = value;
    if (wanted && index >= wanted.value) {
      const expected = error ? `the error ${error.value.name}` : index === 0 ? 'silence' : 'the end';
      return [
        unmet(wanted.location, index === 0 ? expected : `${expected} after ${count(index, 'message')}`, this.shown()),
      ];
    }
    const pattern = typeof expect?.value === 'function' ? expect.value : expect?.value[index];
    const findings = (pattern?.(value) ?? []).map(({ path, expected, actual, location }) => {
      const subject = [this.isStream && `message ${index + 1}`, formatPath(path)].filter(Boolean).join(', ');
      return unmet(location, expected, actual, subject);
    });
    return [...findings, ...this.lateness()];
  }

  end(fault?: Fault): Finding[] {
    const { location, expect, error, count: wanted } = this.step;
    const got = this.isStream ? `${count(this.received, 'message')} and no error` : this.shown();
    if (!error && fault) {
      return [
        {
          ...unmet(location, this.expectsSilence ? 'silence' : 'an answer', `the error ${describeFault(fault)}`),
          hint: fault.hint,
        },
      ];
    }
    if (error && !(fault && isFault(fault, error.value))) {
      const expected = `the error ${error.value.name}`;
      return [unmet(error.location, expected, fault ? describeFault(fault) : got)];
    }
    if (wanted && this.received < wanted.value)
      return [unmet(wanted.location, count(wanted.value, 'message'), `${this.received}`)];
    // Otherwise an empty stream would pass any expectation.
    if (expect && !wanted && this.received === 0) return [unmet(expect.location, 'at least one message', 'none')];
    return this.lateness();
  }

  failure(error: RpccError): Finding[] {
    const { within, location } = this.step;
    const isTimeout = error.code === 'timeout';
    if (isTimeout && this.expectsSilence) return [];
    if (!isTimeout || !within) return [{ message: error.message, hint: error.hint, location }];
    return [{ message: error.message, location: within.location }];
  }

  private lateness(): Finding[] {
    const { within } = this.step;
    const elapsed = performance.now() - this.started;
    if (!within || elapsed <= within.value || this.expectsSilence) return [];
    const got = this.isStream ? count(this.received, 'message') : 'it';
    return [
      unmet(
        within.location,
        `the whole answer within ${formatDuration(within.value)}`,
        `${got} after ${formatDuration(elapsed)}`,
      ),
    ];
  }

  private shown(): string {
    const { fn } = this.action;
    return fn && this.last !== undefined ? show(fn.returns, this.last) : 'an answer';
  }
}

function isFault(actual: Fault, expected: Fault): boolean {
  // Where a protocol numbers its errors in several series, the name tells more than the number.
  return /^-?\d+$/.test(expected.name) ? actual.code === expected.code : actual.name === expected.name;
}

/** Makes a step's call once. Throws if it cannot be made, or the connection is lost. */
export async function attempt(step: Step, action: CallAction | SendAction, bench: Bench): Promise<Verdict> {
  const judge = new Judge(step, action);
  const most = bench.limits['max-list-length'];
  try {
    for await (const value of answersTo(action, judge.timeout, bench)) {
      const findings = judge.message(value);
      if (findings.length > 0) return { findings };
      if (judge.hasEnough) break;
      if (judge.received <= most || step.count) continue;
      const hint = `Add count to take only its start. ${limitHint('max-list-length')}`;
      return {
        findings: [{ message: `the stream has not ended after ${most} messages`, location: step.location, hint }],
      };
    }
    return { findings: judge.end(), last: judge.last };
  } catch (error) {
    if (error instanceof DeviceError) return { findings: judge.end(error.fault), last: judge.last };
    if (step.error?.value.isHangUp && isLostInMidCall(error)) return { findings: judge.end(step.error.value) };
    if (error instanceof RpccError && error.code !== 'connection' && error.code !== 'usage')
      return { findings: judge.failure(error) };
    throw error;
  }
}
