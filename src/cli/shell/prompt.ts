import { type CompleterResult, createInterface, type Interface } from 'node:readline';
import { PassThrough } from 'node:stream';
import type { Output } from '../terminal.ts';
import { HISTORY_SIZE, type History } from './history.ts';

interface PromptOptions {
  readonly history: History;
  complete(line: string): Promise<CompleterResult>;
  /** Ctrl-C. Returns whether it stopped something; if not, the line being typed is dropped. */
  interrupt(): boolean;
}

/** readline only completes at a Tab that ends a chunk, and quick typing or a slow link puts more behind it. */
function keyboard(): PassThrough {
  const keys = new PassThrough({ objectMode: true });
  process.stdin.setEncoding('utf8').on('data', (text: string) => {
    for (const piece of text.split(/(?<=\t)/)) keys.write(piece);
  });
  process.stdin.on('end', () => keys.end()).on('error', () => keys.end());
  return Object.assign(keys, { setRawMode: (isRaw: boolean): unknown => process.stdin.setRawMode(isRaw) });
}

/** A line editor that other output can appear above. */
export class Prompt {
  isClosed = false;
  private readonly screen = process.stdout.isTTY ? process.stdout : process.stderr;
  private readonly editor: Interface;
  /** Lines that were typed while a command ran. */
  private readonly typedAhead: string[] = [];
  private answer: ((line: string | undefined) => void) | undefined;

  constructor({ history, complete, interrupt }: PromptOptions) {
    this.editor = createInterface({
      input: keyboard(),
      output: this.screen,
      history: history.lines,
      historySize: HISTORY_SIZE,
      prompt: '',
      completer(line: string, done: (error: null, result: CompleterResult) => void): void {
        void complete(line).then((result) => done(null, result));
      },
    });
    this.editor.on('line', (line) => (this.answer ? this.settle(line) : this.typedAhead.push(line)));
    this.editor.on('SIGINT', () => {
      this.typedAhead.length = 0;
      if (!interrupt() && this.answer) this.dropLine();
    });
    // After Ctrl-Z and `fg`, readline leaves its input paused.
    this.editor.on('SIGCONT', () => this.editor.resume());
    this.editor.on('close', () => {
      if (this.answer) this.screen.write('\n');
      this.isClosed = true;
      this.settle(undefined);
    });
  }

  /** The next line; undefined after Ctrl-C, and once the input has ended. */
  ask(label: string): Promise<string | undefined> {
    if (this.typedAhead.length > 0 || this.isClosed) return Promise.resolve(this.typedAhead.shift());
    return new Promise((resolve) => {
      this.answer = resolve;
      this.editor.setPrompt(label);
      this.editor.prompt(true);
    });
  }

  /** An output whose text appears above the line being typed. */
  above(output: Output): Output {
    const write = (text: string | Uint8Array): boolean => {
      const isShown = this.answer !== undefined || this.editor.line !== '';
      if (!isShown || !output.isTerminal || this.isClosed) return output.write(text);
      const { rows } = this.editor.getCursorPos();
      this.screen.write(`${rows > 0 ? `\x1b[${rows}A` : ''}\r\x1b[J`);
      const hasRoom = output.write(text);
      // The editor goes up by as many rows before it draws.
      this.screen.write('\n'.repeat(rows));
      this.editor.prompt(true);
      return hasRoom;
    };
    return Object.create(output, { write: { value: write } });
  }

  close(): void {
    this.editor.close();
  }

  private settle(line: string | undefined): void {
    const { answer } = this;
    this.answer = undefined;
    if (!this.isClosed) this.editor.setPrompt('');
    answer?.(line);
  }

  private dropLine(): void {
    this.editor.write(null, { ctrl: true, name: 'e' });
    this.editor.write(null, { ctrl: true, name: 'u' });
    // With TERM=dumb readline ignores those keys, and would put the line in front of the next.
    Object.assign(this.editor, { line: '', cursor: 0 });
    this.screen.write('^C\n');
    this.settle(undefined);
  }
}
