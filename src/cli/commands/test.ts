import type { Configuration } from '../../config/configuration.ts';
import { selectorOptions } from '../../config/options.ts';
import { RpccError } from '../../model/errors.ts';
import { limitOptions } from '../../model/limits.ts';
import type { OptionTable } from '../../model/options.ts';
import { type Plan, parseVariables, planTests } from '../../smoke/plan.ts';
import { formatJunit } from '../../smoke/report/junit.ts';
import { exitStatusOf, type StepResult } from '../../smoke/result.ts';
import { type RunOptions, runPlan } from '../../smoke/run.ts';
import { Traffic } from '../../smoke/traffic.ts';
import type { Command, Invocation } from '../command.ts';
import { runOptions } from '../flags.ts';
import { Session } from '../session.ts';
import { Interrupted } from '../terminal.ts';
import { junitOptions, reserveReport } from '../test/junit-file.ts';
import { ResultPrinter } from '../test/report.ts';

const testOptions = {
  var: { kind: 'text', many: true, describe: 'name=value, for ${name} in the steps' },
  ...junitOptions,
  tap: { kind: 'flag', default: false, describe: 'print a TAP report' },
  'keep-going': { kind: 'flag', default: false, describe: 'after a failed step, run the rest of its file too' },
} as const satisfies OptionTable;

interface Board {
  /** Set if there are several. */
  readonly profile: string | undefined;
  readonly settings: Configuration;
  readonly session: Session;
}

function boardsOf(invocation: Invocation): Board[] {
  const { settings, session } = invocation;
  const profiles = [...new Set(settings.read(selectorOptions).profile)];
  if (profiles.length < 2) return [{ profile: undefined, settings, session }];
  if (settings.read(runOptions).record !== undefined) {
    throw new RpccError('usage', '--record takes the traffic of one device, and there are several profiles');
  }
  return profiles.map((profile) => {
    const own = settings.with(new Map([['profile', [profile]]]));
    return { profile, settings: own, session: new Session(own, invocation) };
  });
}

/** Lets `traffic` see what the session's observer sees, until the returned function is called. */
function listenIn({ observer }: Session, traffic: Traffic): () => void {
  const before = { ...observer };
  observer.message = (message): void => {
    traffic.add(message);
    before.message?.(message);
  };
  observer.text = (line): void => {
    traffic.add(`device: ${line}`);
    before.text?.(line);
  };
  // A stream that an earlier run left going would drown the report.
  observer.unasked = (message): void => (message.kind === 'stream' ? undefined : before.unasked?.(message));
  return (): void => {
    delete observer.message;
    Object.assign(observer, before);
  };
}

interface Run {
  readonly session: Session;
  readonly plans: readonly Plan[];
  readonly options: RunOptions;
}

/** Checks the files against one board's schema, and opens no connection for them. */
async function prepare({ profile, settings, session }: Board, { words, signal, warn }: Invocation): Promise<Run> {
  const { var: variables, 'keep-going': keepGoing } = settings.read(testOptions);
  const contract = await session.project.contract();
  const subject = { contract, protocol: await session.project.protocol(), limits: settings.read(limitOptions) };
  const plans = planTests(words, subject, parseVariables(variables), warn);
  const client = await session.client(settings);
  return { session, plans, options: { ...subject, client, traffic: new Traffic(), signal, profile, keepGoing } };
}

async function perform(
  { session, plans, options }: Run,
  add: (index: number, result: StepResult) => void,
): Promise<void> {
  const stopListening = listenIn(session, options.traffic);
  let index = 0;
  try {
    for (const plan of plans) for await (const result of runPlan(plan, options)) add(index++, result);
  } finally {
    stopListening();
  }
}

async function testAll(boards: readonly Board[], invocation: Invocation): Promise<number> {
  const { settings, json, signal } = invocation;
  const { junit, tap } = settings.read(testOptions);
  const runs: Run[] = [];
  for (const board of boards) runs.push(await prepare(board, invocation));
  const writeJunit = junit === undefined ? undefined : reserveReport(junit, settings.read(runOptions).force);
  const steps = runs[0]?.plans.reduce((sum, plan) => sum + plan.steps.length, 0) ?? 0;
  const printer = new ResultPrinter(tap ? 'tap' : json ? 'json' : 'text', steps * runs.length, invocation);
  const ends = await Promise.allSettled(
    runs.map((run, board) => perform(run, (index, result) => printer.add(board * steps + index, result))),
  );
  for (const end of ends) if (end.status === 'rejected') throw end.reason;
  printer.finish();
  const { results } = printer;
  writeJunit?.(formatJunit(results));
  // A reader that leaves early interrupts with status 0, which must not hide a failure.
  return (signal.reason instanceof Interrupted && signal.reason.exitStatus) || exitStatusOf(results);
}

export const test: Command = {
  usage: 'FILE...',
  about:
    'All files are checked against the schema before anything is sent. A failed step ends its file, and the next ' +
    'file runs. With several --profile flags, all those devices are tested at once.',
  options: testOptions,
  shows: ['url', 'profile', 'timeout', 'json', 'trace', 'force'],
  examples: [
    ['test smoke.yaml --var serial=1042', ''],
    ['test smoke/*.yaml --profile left --profile right --junit report.xml', 'two boards, for CI'],
  ],
  takesProfiles: true,
  async run(invocation: Invocation): Promise<number> {
    const { words, settings, json } = invocation;
    const { tap, junit } = settings.read(testOptions);
    if (words.length === 0) {
      const hint =
        junit === undefined ? 'Name one or more, as in rpcc test smoke.yaml.' : `--junit took ${junit} for its report.`;
      throw new RpccError('usage', 'expected a file of steps, got nothing', { hint });
    }
    if (tap && json) throw new RpccError('usage', '--tap and --json exclude each other');
    const boards = boardsOf(invocation);
    try {
      return await testAll(boards, invocation);
    } finally {
      await Promise.all(boards.map(({ session }) => session !== invocation.session && session.close()));
    }
  },
};
