import { limitOptions } from '../../model/limits.ts';
import type { Invocation } from '../command.ts';
import { inputLines } from '../read-data.ts';
import { reportFailure } from '../report.ts';
import { Interpreter, isExit, wordsOfLine } from './interpreter.ts';

/** Runs the lines of standard input as they come, and stops at the first that fails, with its status. */
export async function runPiped(invocation: Invocation): Promise<number> {
  const { settings, project, out, err, signal } = invocation;
  const interpreter = new Interpreter(invocation);

  async function runLine(line: string): Promise<number | undefined> {
    const words = wordsOfLine(line);
    if (isExit(words)) return undefined;
    if (project.isEdited()) await project.reload();
    return words.length > 0 ? interpreter.run(words, { out, err, signal }) : 0;
  }

  let number = 0;
  for await (const line of inputLines(invocation, settings.read(limitOptions))) {
    number++;
    const status = await runLine(line).catch((error: unknown) => reportFailure(error, invocation));
    signal.throwIfAborted();
    if (status) err.write(`The shell stopped at line ${number}.\n`);
    if (status !== 0) return status ?? 0;
  }
  return 0;
}
