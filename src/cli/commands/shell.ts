import { RpccError } from '../../model/errors.ts';
import type { Command, Invocation } from '../command.ts';
import { reportFailure } from '../report.ts';

/** Without a URL or a protocol the shell still lists, encodes and decodes, and a silent device may yet wake up. */
async function connectFirst(invocation: Invocation): Promise<void> {
  const { session, settings, signal } = invocation;
  try {
    await (await session.client(settings)).connect({ signal });
  } catch (error) {
    if (!(error instanceof RpccError) || error.code === 'connection') throw error;
    reportFailure(error, invocation);
  }
}

export const shell: Command = {
  usage: '',
  about:
    'It takes the same words as the command line; save FILE writes the session as a smoke test. ' +
    'With piped input it runs the lines, and stops at the first failure.',
  shows: ['url', 'profile', 'timeout', 'json', 'trace', 'record'],
  examples: [['shell < calls.txt', 'several calls on one connection']],
  async run(invocation: Invocation): Promise<number | undefined> {
    await invocation.project.contract();
    if (!invocation.input().isTTY) return (await import('../shell/piped.ts')).runPiped(invocation);
    await connectFirst(invocation);
    const { InteractiveShell } = await import('../shell/interactive.ts');
    await new InteractiveShell(invocation).run();
    return 0;
  },
};
