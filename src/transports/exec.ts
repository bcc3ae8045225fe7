import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { RpccError } from '../model/errors.ts';
import type { Link } from '../model/link.ts';
import { escapeText } from '../text/escape.ts';
import { createLink } from './channel-link.ts';
import { reasonOf } from './reasons.ts';
import { redactUrl } from './url.ts';
import { atMost, eventOf } from './wait.ts';

/** How long the command gets to end by itself: once after its input closes, and once more after SIGTERM. */
const GRACE_MS = 300;
const IS_WINDOWS = process.platform === 'win32';

const STATUS_HINTS: Readonly<Record<number, string>> = {
  126: 'The shell could not run the command. Check that the file is executable.',
  127: 'The shell did not find the command. For a program in this folder, write ./ before its name.',
};

/** The child is a shell, so the signal has to reach what that started too. */
function signalTree({ pid, exitCode }: ChildProcess, signal: NodeJS.Signals): void {
  if (IS_WINDOWS) {
    if (exitCode === null) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true });
    return;
  }
  try {
    process.kill(-(pid as number), signal);
  } catch {
    // All of them have ended already.
  }
}

function failureOf({ exitCode, signalCode }: ChildProcess, name: string): RpccError | undefined {
  if (signalCode) return new RpccError('connection', `${name} was ended by ${signalCode}`);
  if (!exitCode) return undefined;
  return new RpccError('connection', `${name} ended with status ${exitCode}`, { hint: STATUS_HINTS[exitCode] });
}

export async function dial(url: string): Promise<Link> {
  const command = url.slice('exec:'.length);
  if (command.trim() === '') {
    throw new RpccError('usage', 'exec: names no command', { hint: "Write it as 'exec:./simulator --flag'." });
  }
  const name = escapeText(redactUrl(url));
  // In a process group of its own, it outlives a Ctrl-C for long enough to be told to stop its streams.
  const child = spawn(command, { shell: true, detached: !IS_WINDOWS, stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = eventOf(child, 'exit');
  await once(child, 'spawn').catch((cause: unknown) => {
    throw new RpccError('connection', `cannot start ${name}: ${reasonOf(cause)}`, { cause });
  });
  const kill = (): void => signalTree(child, 'SIGKILL');
  process.once('exit', kill);

  return createLink(name, 'bytes', (inbox) => {
    const { stdin, stdout } = child;
    // How the command ended says more than the broken pipe that reveals it.
    const hangUp = (cause?: unknown): unknown =>
      atMost(GRACE_MS, exited).then(() => inbox.hangUp(failureOf(child, name) ?? cause));
    stdout.on('data', (bytes) => inbox.receive(bytes));
    stdout.on('close', () => hangUp());
    stdout.on('error', hangUp);
    stdin.on('error', hangUp);
    return {
      write: (bytes, done) => stdin.write(bytes, (error) => (error ? hangUp(error) : done())),
      setReading: (isReading) => (isReading ? stdout.resume() : stdout.pause()),
      finish(): Promise<unknown> {
        stdin.end();
        return atMost(GRACE_MS, exited);
      },
      async release(): Promise<void> {
        stdin.destroy();
        stdout.destroy();
        signalTree(child, 'SIGTERM');
        await atMost(GRACE_MS, exited);
        kill();
        process.off('exit', kill);
        await atMost(GRACE_MS, exited);
      },
    };
  });
}
