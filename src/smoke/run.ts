import { setTimeout as sleep } from 'node:timers/promises';
import { RpccError, SourceError } from '../model/errors.ts';
import type { Value } from '../model/value.ts';
import { attempt, type Bench } from './attempt.ts';
import type { Plan, PlannedStep } from './plan.ts';
import { readStep } from './read-step.ts';
import type { Finding, Outcome, StepResult } from './result.ts';
import type { Step, Subject } from './step.ts';
import { Substitution, type Variable } from './variables.ts';

export interface RunOptions extends Bench, Subject {
  readonly profile: string | undefined;
  /** The steps after a failed one run too. */
  readonly keepGoing: boolean;
}

type Variables = Map<string, Variable>;

const outcome = (status: Outcome['status'], findings: readonly Finding[] = []): Outcome => ({
  status,
  findings,
  traffic: [],
  attempts: 1,
});
const skipped = (reason: string): Outcome => ({ ...outcome('skipped'), attempts: 0, reason });

function save({ savings }: Step, reply: Value | undefined, variables: Variables): Finding[] {
  return savings.flatMap(({ name, type, path, pick }) => {
    const value = reply === undefined ? undefined : pick(reply);
    if (value === undefined)
      return { message: `cannot save ${name}: the answer has no ${path.value}`, location: path.location };
    variables.set(name, { type, value });
    return [];
  });
}

async function tryOnce(step: Step, variables: Variables, options: RunOptions): Promise<Outcome> {
  const { client, traffic, signal } = options;
  const { action, location } = step;
  if (action.kind === 'sleep') return sleep(action.duration, outcome('passed'), { signal });
  try {
    // Connecting and the version check are no part of the step's time, nor of its frames.
    await client.connect({ signal });
    traffic.take();
    const verdict = await attempt(step, action, options);
    const findings = verdict.findings.length > 0 ? verdict.findings : save(step, verdict.last, variables);
    return findings.length > 0 ? { ...outcome('failed', findings), traffic: traffic.take() } : outcome('passed');
  } catch (error) {
    if (!(error instanceof RpccError) || signal.aborted) throw error;
    const findings = [{ message: error.message, hint: error.hint, location }];
    return { ...outcome('error', findings), traffic: traffic.take(), isMisuse: error.exitStatus === 2 };
  }
}

async function runStep({ node }: PlannedStep, variables: Variables, options: RunOptions): Promise<Outcome> {
  let step: Step;
  try {
    step = readStep(node, options, new Substitution(variables, options.limits));
  } catch (error) {
    // All but the saved values was checked before, so one of those does not fit its place.
    if (!(error instanceof SourceError)) throw error;
    return outcome(
      'failed',
      error.diagnostics.map(({ message, hint, location = node.location }) => ({ message, hint, location })),
    );
  }
  for (let attempts = 1; ; attempts++) {
    const result = await tryOnce(step, variables, options);
    if (result.status === 'passed' || result.isMisuse || attempts > step.retry.times) return { ...result, attempts };
    await sleep(step.retry.every, undefined, { signal: options.signal });
  }
}

/** Runs a file, and gives a result for each of its steps, also when the signal fires. */
export async function* runPlan(plan: Plan, options: RunOptions): AsyncGenerator<StepResult> {
  const { profile, signal, keepGoing } = options;
  const variables = new Map(plan.variables);
  let halt: string | undefined;

  async function outcomeOf(step: PlannedStep): Promise<Outcome> {
    const lacking = [...step.needs].find((name) => !variables.has(name));
    const reason = signal.aborted ? 'the run was interrupted' : (halt ?? (lacking && `${lacking} was not saved`));
    if (reason) return skipped(reason);
    return runStep(step, variables, options).catch((error: unknown) => {
      if (!signal.aborted) throw error;
      return outcome('failed', [{ message: 'the run was interrupted', location: step.node.location }]);
    });
  }

  for (const [index, step] of plan.steps.entries()) {
    const started = performance.now();
    const result = await outcomeOf(step);
    if (result.status !== 'passed') for (const name of step.saves) variables.delete(name);
    if (result.status === 'error') halt = 'an earlier step could not run';
    if (result.status === 'failed' && !keepGoing) halt = 'an earlier step failed';
    const duration = performance.now() - started;
    yield { ...result, profile, plan, index, title: step.title, location: step.node.location, duration };
  }
}
