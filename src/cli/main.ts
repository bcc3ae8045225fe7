import { atMost } from '../transports/wait.ts';
import { processTerminal } from './process-terminal.ts';
import { reportFailure } from './report.ts';
import { run } from './run.ts';
import { Interrupted } from './terminal.ts';

const LAST_WAIT_MS = 1000;

async function main(): Promise<void> {
  const terminal = await processTerminal();
  process.on('uncaughtException', (error) => process.exit(reportFailure(error, terminal)));
  const status = await run(process.argv.slice(2), terminal);
  const flushed = Promise.all([terminal.out.flush(), terminal.err.flush()]);
  // A run that was told to end does not wait for a reader that has stopped reading.
  await (terminal.signal.aborted ? atMost(LAST_WAIT_MS, flushed) : flushed);
  const { aborted, reason } = terminal.signal;
  // Output that could not be written is a failure, however well the command went.
  const isOutputLost = status === 0 && aborted && !(reason instanceof Interrupted);
  // A handler's timer or an unread standard input must not keep the process alive.
  process.exit(isOutputLost ? reportFailure(reason, terminal) : status);
}

void main();
