import { isUtf8 } from 'node:buffer';
import { PassThrough } from 'node:stream';
import { run } from '../../src/cli/run.ts';
import { Interrupted } from '../../src/cli/terminal.ts';
import { PLAIN } from '../../src/render/style.ts';
import { ROOT } from './rpcc.ts';

/** Splits at spaces, except those in the checkout's own path. */
function wordsOf(line) {
  const words = line.replaceAll(ROOT, '\0root').split(' ').filter(Boolean);
  return words.map((word) => word.replaceAll('\0root', ROOT));
}

/**
 * Starts a command line in this process, which is many times quicker than starting the built command.
 * `output` grows as it prints, `until` waits for text, `interrupt` presses Ctrl-C, and `done` is its end.
 * `cwd` becomes the working directory of the whole process.
 */
export function startCli(words, { cwd = ROOT, env = {}, width = Number.POSITIVE_INFINITY, style = PLAIN } = {}) {
  process.chdir(cwd);
  const output = { stdout: '', stderr: '' };
  const stdin = new PassThrough();
  const controller = new AbortController();
  let wake = () => {};
  const outputTo = (name) => ({
    isTerminal: false,
    width,
    style,
    write(text) {
      output[name] += typeof text === 'string' ? text : Buffer.from(text).toString(isUtf8(text) ? 'utf8' : 'latin1');
      wake();
      return true;
    },
    drained: async () => {},
  });
  const terminal = {
    out: outputTo('stdout'),
    err: outputTo('stderr'),
    env,
    input: () => stdin,
    signal: controller.signal,
  };
  const done = run(typeof words === 'string' ? wordsOf(words) : words, terminal).then((status) => ({
    ...output,
    status,
  }));

  async function until(pattern, name = 'stdout') {
    while (!pattern.test(output[name])) {
      const written = new Promise((resolve) => {
        wake = resolve;
      });
      const ended = await Promise.race([done, written]);
      if (ended && !pattern.test(output[name])) throw new Error(`ended without ${pattern}: ${JSON.stringify(ended)}`);
    }
    return pattern.exec(output[name]);
  }
  return { output, stdin, until, done, interrupt: () => controller.abort(new Interrupted(130)) };
}

/** Runs a command line in this process to its end, and gives `{status, stdout, stderr}`. Text is split at spaces. */
export function cli(words, { input = '', ...options } = {}) {
  const { stdin, done } = startCli(words, options);
  stdin.end(input);
  return done;
}
