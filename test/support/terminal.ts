import { spawn } from '@lydell/node-pty';
import { onTestFinished } from 'vitest';
import { BARE_ENV, LAUNCHER, tempFolder } from './rpcc.ts';

/** The rows that a terminal would show, for the few controls that a line editor uses. Long rows do not wrap. */
function render(output) {
  const rows = [''];
  let [row, column] = [0, 0];
  for (const [text, amount, code] of output.matchAll(/\x1b\[\??([\d;]*)([a-zA-Z])|./gsu)) {
    const steps = Number(amount || 1);
    if (text === '\n') rows[++row] ??= '';
    else if (text === '\r') column = 0;
    else if (text === '\b') column--;
    else if (code === 'G') column = steps - 1;
    else if (code === 'A' || code === 'F') [row, column] = [Math.max(0, row - steps), code === 'F' ? 0 : column];
    else if (code === 'C' || code === 'D') column += code === 'C' ? steps : -steps;
    else if (code === 'J' || code === 'K') rows.splice(row, code === 'J' ? rows.length : 1, rows[row].slice(0, column));
    else if (!code && text >= ' ')
      rows[row] = rows[row].padEnd(column).slice(0, column) + text + rows[row].slice(++column);
  }
  return rows.map((text) => text.trimEnd()).join('\n');
}

/** Runs a program on a real pty. `see` waits until the screen matches, and `done` gives the exit status. */
export function startInTerminal(program, words, { cwd = tempFolder(), env = {} } = {}) {
  const child = spawn(program, words, {
    cwd,
    cols: 200,
    rows: 50,
    env: { ...BARE_ENV, HOME: cwd, TERM: 'xterm', ...env },
  });
  const terminal = {
    raw: '',
    type: (keys) => child.write(keys),
    screen: () => render(terminal.raw),
    kill: (name) => child.kill(name),
  };
  let wake = () => {};
  child.onData((text) => {
    terminal.raw += text;
    wake();
  });
  terminal.done = new Promise((finish) => child.onExit(({ exitCode }) => finish(exitCode)));
  onTestFinished(() => child.kill('SIGKILL'));
  terminal.see = async (pattern) => {
    const deadline = AbortSignal.timeout(30_000);
    deadline.onabort = () => wake();
    while (!pattern.test(terminal.screen())) {
      if (deadline.aborted) throw new Error(`the screen never matched ${pattern}:\n${terminal.screen()}`);
      await new Promise((resolve) => {
        wake = resolve;
      });
    }
  };
  return terminal;
}

export const rpccInTerminal = (words, options) =>
  startInTerminal(process.execPath, [LAUNCHER, ...words.split(' ')], options);
