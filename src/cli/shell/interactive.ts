import type { CompleterResult } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { RpccError } from '../../model/errors.ts';
import { functionLabel, type RpcFunction, type Schema } from '../../model/schema.ts';
import type { Field } from '../../model/type.ts';
import { escapeText } from '../../text/escape.ts';
import { hasScheme, isHttpUrl, redactUrl } from '../../transports/url.ts';
import type { Invocation } from '../command.ts';
import { complete, valuesOf, wordsBeingTyped } from '../complete.ts';
import { reportFailure } from '../report.ts';
import { Interrupted, type Output } from '../terminal.ts';
import { openHistory } from './history.ts';
import { Interpreter, isExit, SHELL_COMMANDS, wordsOfLine } from './interpreter.ts';
import { Prompt } from './prompt.ts';
import { questionFor, readTypedCall, type TypedCall, withAnswer } from './typed-call.ts';

/** Between attempts to get a lost device back. */
const RECONNECT_INTERVAL_MS = 300;

interface Job {
  /** Set if it runs while the prompt is shown. */
  readonly background: RpcFunction | undefined;
  readonly controller: AbortController;
  readonly done: Promise<unknown>;
}

/** A chart moves the cursor, so it keeps the terminal to itself. */
const runsInBackground = ({ fn, flags }: TypedCall): boolean =>
  (fn.deviceStreams === true || flags.has('every')) && !flags.has('plot') && !flags.has('stop');

/** The shell on a terminal. */
export class InteractiveShell {
  private readonly invocation: Invocation;
  private readonly interpreter: Interpreter;
  private readonly history: ReturnType<typeof openHistory>;
  private readonly prompt: Prompt;
  private readonly out: Output;
  private readonly err: Output;
  private readonly jobs = new Set<Job>();
  private asked: Field | undefined;
  private isReconnecting = false;

  constructor(invocation: Invocation) {
    this.invocation = invocation;
    this.interpreter = new Interpreter(invocation);
    this.history = openHistory(invocation.env);
    this.prompt = new Prompt({
      history: this.history,
      complete: (line) => this.complete(line),
      interrupt: () => this.interrupt(),
    });
    this.out = this.prompt.above(invocation.out);
    this.err = this.prompt.above(invocation.err);
  }

  async run(): Promise<void> {
    const { session, signal } = this.invocation;
    session.err = this.err;
    session.observer.disconnected = (): void => void this.reconnect();
    signal.addEventListener('abort', () => {
      this.prompt.close();
      this.interrupt();
    });
    try {
      this.note('Tab completes, help explains, Ctrl-D leaves.');
      for (;;) {
        const line = await this.prompt.ask(`${this.out.style.bold('rpcc>')} `);
        if (line === undefined ? this.prompt.isClosed : !(await this.take(line))) break;
      }
    } finally {
      this.prompt.close();
      await this.stop([...this.jobs]);
    }
    signal.throwIfAborted();
  }

  private note(text: string): void {
    this.err.write(`${this.err.style.dim(escapeText(text))}\n`);
  }

  private report(error: unknown): void {
    reportFailure(error, { err: this.err, env: this.invocation.env });
    if (error instanceof RpccError && error.code === 'connection') void this.reconnect();
  }

  /** Returns whether to go on. */
  private async take(line: string): Promise<boolean> {
    try {
      const words = wordsOfLine(line);
      if (words.length === 0 || isExit(words)) return words.length === 0;
      this.history.add(line);
      await this.pickUpEdits();
      await this.start(words);
    } catch (error) {
      this.report(error);
    }
    return true;
  }

  private async pickUpEdits(): Promise<void> {
    const { project } = this.invocation;
    if (!project.isEdited()) return;
    // What runs was started with the old schema, and only that can stop it.
    await this.stop([...this.jobs]);
    await project.reload();
    await project.contract();
    this.note('The schema has changed, and was loaded again.');
  }

  private async start(typed: readonly string[]): Promise<void> {
    const { project } = this.invocation;
    let words = typed;
    let call = await readTypedCall(words, project);
    for (; call?.missing; call = await readTypedCall(words, project)) {
      this.asked = call.missing;
      const answer = await this.prompt.ask(questionFor(call.missing));
      this.asked = undefined;
      if (answer === undefined) return;
      words = withAnswer(words, call.missing, answer);
    }
    const running = [...this.jobs].filter(({ background }) => background && background === call?.fn);
    const background = call && runsInBackground(call) ? call.fn : undefined;
    if (background || call?.flags.has('stop')) await this.stop(running);
    if (call?.flags.has('stop') && running.length > 0) return;
    // Ctrl-C is at hand, so a stream may be as quiet as it likes.
    const patience = background?.deviceStreams ? ['--timeout=0'] : [];
    const job = this.launch([...patience, ...words], background);
    if (!background) await job.done;
  }

  private launch(words: readonly string[], background: RpcFunction | undefined): Job {
    const controller = new AbortController();
    const done = this.interpreter
      .run(words, { out: this.out, err: this.err, signal: controller.signal })
      .catch((error: unknown) => this.report(error))
      .finally(() => this.jobs.delete(job));
    const job = { background, controller, done };
    this.jobs.add(job);
    return job;
  }

  private async stop(jobs: readonly Job[]): Promise<void> {
    for (const { controller } of jobs) controller.abort(new Interrupted(0));
    await Promise.all(jobs.map(({ done }) => done));
  }

  /** Stops the call that is being waited for, or else all that run in the background. */
  private interrupt(): boolean {
    const all = [...this.jobs];
    const awaited = all.filter(({ background }) => !background);
    const jobs = awaited.length > 0 ? awaited : all;
    const names = jobs.map(({ background }) => (background ? ` ${functionLabel(background)}` : '')).join(',');
    if (jobs.length > 0) void this.stop(jobs).then(() => this.note(`Stopped${names}.`));
    return jobs.length > 0;
  }

  private async reconnect(): Promise<void> {
    const { project } = this.invocation;
    const url = project.settings.url ?? '';
    // A program is not started again and again behind the user's back, and HTTP has no connection to get back.
    if (this.isReconnecting || hasScheme(url, 'exec') || isHttpUrl(url)) return;
    this.isReconnecting = true;
    this.note(`Lost ${redactUrl(url)}; waiting for it to come back.`);
    for (let isBack = false; !isBack && !this.prompt.isClosed; ) {
      await sleep(RECONNECT_INTERVAL_MS);
      try {
        await (await project.client()).connect();
        this.note('Connected again.');
        isBack = true;
      } catch (error) {
        isBack = !(error instanceof RpccError) || error.code !== 'connection';
        if (isBack) this.report(error);
      }
    }
    this.isReconnecting = false;
  }

  private async complete(line: string): Promise<CompleterResult> {
    const { project, loadCommand } = this.invocation;
    const { words, partial } = wordsBeingTyped(line);
    const schema = async (): Promise<Schema | undefined> => {
      await this.pickUpEdits();
      return (await project.contract()).schema;
    };
    const found = this.asked
      ? valuesOf(this.asked.type).filter((value) => value.startsWith(partial))
      : await complete(words, partial, { schema, profiles: [], commands: SHELL_COMMANDS, loadCommand });
    return [found.length === 1 && !this.asked ? [`${found[0]} `] : found, partial];
  }
}
