import { JsonLines } from '../../capture/report/json-lines.ts';
import { OutputBuffer } from '../../capture/report/output-buffer.ts';
import { Summary } from '../../capture/report/summary.ts';
import type { Finding } from '../../conversation/finding.ts';
import { RpccError } from '../../model/errors.ts';
import { asListed } from '../../model/message.ts';
import { allFunctions, functionLabel, type RpcFunction, type Schema } from '../../model/schema.ts';
import type { Audience } from '../../operations/context.ts';
import { namesMatching } from '../../project/find-function.ts';
import { widest } from '../../render/width.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import type { Invocation } from '../command.ts';
import type { Output } from '../terminal.ts';
import { Sweeper } from './memory.ts';
import { viewOf, viewOptions } from './view.ts';

const BATCH_LENGTH = 65_536;
const WIDEST_TITLE = 32;

interface FrameWriter {
  write(frame: Finding): void;
}

function narrow(
  functions: RpcFunction[],
  words: readonly string[],
  what: string,
  namesOf: (fn: RpcFunction) => string[],
): RpcFunction[] {
  if (words.length === 0) return functions;
  const names = [...new Set(functions.flatMap(namesOf))];
  const wanted = words.flatMap((word) => {
    const matches = namesMatching(word, names);
    if (matches.length > 0) return matches;
    throw new RpccError('usage', `there is no ${what} ${quote(word)}`, { hint: suggest(word, names) });
  });
  return functions.filter((fn) => namesOf(fn).some((name) => wanted.includes(name)));
}

/** The functions that `--service` and `--function` leave; undefined if neither is given. */
function chosenFunctions(schema: Schema, { settings }: Invocation): Set<RpcFunction | undefined> | undefined {
  const { service, function: fn } = settings.read(viewOptions);
  if (service.length + fn.length === 0) return undefined;
  const inServices = narrow(allFunctions(schema), service, 'service', (one) => [
    one.service.name,
    one.service.words.join(' '),
  ]);
  return new Set(narrow(inServices, fn, 'function', (one) => [one.name, functionLabel(one)]));
}

async function writerFor(
  functions: readonly RpcFunction[],
  batch: OutputBuffer,
  invocation: Invocation,
): Promise<FrameWriter> {
  const { oneline, quiet } = invocation.settings.read(viewOptions);
  const view = viewOf(invocation, invocation.out);
  if (quiet) return { write: () => {} };
  if (invocation.json) return new JsonLines(batch, view);
  const { formatFrame, formatFrameLine } = await import('../../capture/report/text-views.ts');
  const titleWidth = Math.min(WIDEST_TITLE, widest(functions.map(functionLabel)));
  return {
    write: (frame) => batch.text(oneline ? formatFrameLine(frame, view, titleWidth) : formatFrame(frame, view)),
  };
}

/** Prints the frames that pass the filters, in batches, and keeps count of all. */
export class FramePrinter implements Audience {
  readonly annotate: () => boolean;
  readonly isWatched: boolean;
  bytes = 0;
  junkBytes = 0;
  private readonly out: Output;
  private readonly json: boolean;
  private readonly writer: FrameWriter;
  private readonly batch: OutputBuffer;
  private readonly chosen: Set<RpcFunction | undefined> | undefined;
  private readonly summary: Summary | undefined;
  private readonly sweeper = new Sweeper();
  private left: number;

  static async create(schema: Schema, invocation: Invocation): Promise<FramePrinter> {
    const chosen = chosenFunctions(schema, invocation);
    const usual = allFunctions(schema).filter((fn) => chosen?.has(fn) ?? !fn.service.builtIn);
    const batch = new OutputBuffer();
    return new FramePrinter(await writerFor(usual, batch, invocation), batch, chosen, invocation);
  }

  private constructor(
    writer: FrameWriter,
    batch: OutputBuffer,
    chosen: FramePrinter['chosen'],
    { settings, out, json }: Invocation,
  ) {
    const { oneline, quiet, summary, count } = settings.read(viewOptions);
    this.annotate = (): boolean => !(json || oneline || quiet);
    this.isWatched = out.isTerminal;
    this.out = out;
    this.json = json;
    this.writer = writer;
    this.batch = batch;
    this.chosen = chosen;
    this.summary = summary ? new Summary() : undefined;
    this.left = count ?? Number.MAX_SAFE_INTEGER;
  }

  /** `--count` has been reached. */
  get isDone(): boolean {
    return this.left === 0;
  }

  readonly emit = (found: Finding): void => {
    if (this.left === 0) return;
    const frame = found.message && found.verdict === 'event' ? { ...found, message: asListed(found.message) } : found;
    this.bytes += frame.place.length;
    if (!frame.message) this.junkBytes += frame.place.length;
    if (this.chosen && !this.chosen.has(frame.message ? frame.message.fn : frame.damage?.fn)) return;
    this.left--;
    this.summary?.add(frame);
    this.writer.write(frame);
    if (this.batch.length >= BATCH_LENGTH) this.flush();
  };

  flush(): void {
    const { batch, out } = this;
    if (batch.length > 0) {
      out.write(batch.take());
      if (out.isEmpty?.()) batch.reuse();
    }
    this.sweeper.passed(this.bytes);
  }

  drained(): Promise<void> {
    return this.out.drained();
  }

  async finish(): Promise<void> {
    const { summary, bytes, junkBytes, out } = this;
    this.flush();
    if (!summary) return;
    const report = { bytes, junkBytes, functions: summary.functions() };
    if (this.json) out.write(`${JSON.stringify({ summary: report })}\n`);
    else out.write((await import('../../capture/report/summary-table.ts')).formatSummary(report, out.style, out.width));
  }
}
