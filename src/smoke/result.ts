import type { AnnotatedMessage } from '../model/client.ts';
import type { Location } from '../model/source.ts';
import { count } from '../text/wording.ts';
import type { Plan } from './plan.ts';

/** One reason why a step failed. */
export interface Finding {
  readonly message: string;
  readonly location: Location;
  readonly hint?: string | undefined;
  readonly expected?: string;
  readonly actual?: string;
}

/** A message that passed, or a line about what else did. */
export type Happening = AnnotatedMessage | string;

/** `error`: the call could not be made or finished, so nothing is known of the device. */
export type Status = 'passed' | 'failed' | 'error' | 'skipped';

export interface Outcome {
  readonly status: Status;
  readonly findings: readonly Finding[];
  /** Of the last attempt, unless that passed. */
  readonly traffic: readonly Happening[];
  readonly attempts: number;
  /** An error is the fault of the settings, such as a bad URL, and not of the connection. */
  readonly isMisuse?: boolean;
  /** Why it was skipped. */
  readonly reason?: string;
}

export interface StepResult extends Outcome {
  readonly profile: string | undefined;
  readonly plan: Plan;
  /** From 0, in its file. */
  readonly index: number;
  readonly title: string;
  readonly location: Location;
  /** In milliseconds. */
  readonly duration: number;
}

export const tally = (results: readonly StepResult[], wanted: Status): number =>
  results.filter(({ status }) => status === wanted).length;

export function exitStatusOf(results: readonly StepResult[]): number {
  if (results.some(({ isMisuse }) => isMisuse)) return 2;
  if (tally(results, 'error') > 0) return 3;
  return tally(results, 'passed') < results.length ? 1 : 0;
}

/** `5 steps: 3 passed, 1 failed, 1 skipped` */
export function summarise(results: readonly StepResult[]): string {
  const words = { passed: 'passed', failed: 'failed', error: 'could not run', skipped: 'skipped' };
  const parts = Object.entries(words).flatMap(([status, word]) => {
    const amount = tally(results, status as Status);
    return amount > 0 ? `${amount} ${word}` : [];
  });
  return `${count(results.length, 'step')}: ${parts.join(', ')}`;
}

/** `[bench] math.yaml: math` */
export function suiteTitle({ profile, plan }: StepResult): string {
  return `${profile === undefined ? '' : `[${profile}] `}${plan.path}${plan.name ? `: ${plan.name}` : ''}`;
}
