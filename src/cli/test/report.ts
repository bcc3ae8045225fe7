import { formatFailure } from '../../smoke/report/failure.ts';
import { formatStepJson, formatStepLine } from '../../smoke/report/lines.ts';
import { formatTapHead, formatTapPoint } from '../../smoke/report/tap.ts';
import { type StepResult, summarise } from '../../smoke/result.ts';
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
