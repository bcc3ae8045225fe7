import { closeSync, mkdirSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { RpccError } from '../../model/errors.ts';
import { formatFailure } from '../../smoke/report/failure.ts';
import { JUNIT_START } from '../../smoke/report/junit.ts';
import { formatStepJson, formatStepLine } from '../../smoke/report/lines.ts';
import { formatTapHead, formatTapPoint } from '../../smoke/report/tap.ts';
import { type StepResult, summarise } from '../../smoke/result.ts';
import { writing } from '../../syntax/files.ts';
import type { Terminal } from '../terminal.ts';

type ReportForm = 'text' | 'json' | 'tap';

/** Prints results as they come, but in their order, so that profiles which run at once do not mix. */
export class ResultPrinter {
  /** Those that have been printed. */
  readonly results: StepResult[] = [];
  private readonly waiting = new Map<number, StepResult>();
  private readonly form: ReportForm;
  private readonly terminal: Terminal;

  constructor(form: ReportForm, steps: number, terminal: Terminal) {
    this.form = form;
    this.terminal = terminal;
    if (form === 'tap') terminal.out.write(formatTapHead(steps));
  }

  add(position: number, result: StepResult): void {
    const { waiting, results } = this;
    waiting.set(position, result);
    for (let next = waiting.get(results.length); next; next = waiting.get(results.length)) {
      this.print(next, results.push(next));
    }
  }

  finish(): void {
    const { out } = this.terminal;
    if (this.form !== 'text') return;
    const paint = this.results.every(({ status }) => status === 'passed') ? out.style.good : out.style.bad;
    out.write(`${paint(summarise(this.results))}\n`);
  }

  private print(result: StepResult, number: number): void {
    const { out, err } = this.terminal;
    if (this.form === 'tap') out.write(formatTapPoint(result, number));
    else out.write(this.form === 'json' ? formatStepJson(result) : formatStepLine(result, out.style, out.isTerminal));
    if (result.findings.length > 0) err.write(formatFailure(result, err));
  }
}

/** An earlier report, or nothing that writing would destroy. */
function isReplaceable(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size === 0) return true;
  const start = Buffer.alloc(JUNIT_START.length);
  const file = openSync(path, 'r');
  try {
    readSync(file, start);
  } finally {
    closeSync(file);
  }
  return start.toString() === JUNIT_START;
}

/** Makes sure now that a report can go there, and gives the function that writes it. */
export function reserveReport(path: string, force: boolean): (text: string) => void {
  if (!force && !writing(path, () => isReplaceable(path))) {
    throw new RpccError('usage', `cannot write the report to ${path}: that file exists, and is no earlier report`, {
      hint: 'Put another name after --junit, or pass --force.',
    });
  }
  // Emptied at once, so that a run that is killed leaves no old pass behind.
  const file = writing(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, 'w');
  });
  return (text: string): void =>
    writing(path, () => {
      writeFileSync(file, text);
      closeSync(file);
    });
}
