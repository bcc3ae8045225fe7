import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { LAUNCHER, ROOT, tempFolder } from '../support/rpcc.ts';
import { startInTerminal } from '../support/terminal.ts';
import { needTool } from './install.ts';

test.each([
  ['bash', ['--norc'], 'source <(rpcc completion bash)'],
  ['zsh', ['-f'], 'autoload -U compinit; compinit -u; source <(rpcc completion zsh)'],
  ['fish', ['--no-config'], 'set fish_autosuggestion_enabled 0; rpcc completion fish | source'],
])('completion works in %s', async (shell, flags, setup) => {
  needTool(shell);
  const cwd = tempFolder({
    'bin/rpcc': `#!/bin/sh\nexec '${process.execPath}' '${LAUNCHER}' "$@"\n`,
    'rpcc.config.yaml': `schema: ${ROOT}/config/demo/board.lrpc.yaml`,
    'capture.bin': '',
  });
  chmodSync(join(cwd, 'bin/rpcc'), 0o755);
  const terminal = startInTerminal(shell, flags, { cwd, env: { PATH: `${cwd}/bin:${process.env.PATH}` } });
  terminal.type(`${setup}; echo READY | rev\r`);
  await terminal.see(/YDAER/);
  terminal.type('rpcc --url mock: sen\tread --channel=Pr\t--js\t\r');
  await terminal.see(/\{"reading":\{"channel":"Temperature"/);
  terminal.type('rpcc encode le\tse\tBl\t\r');
  await terminal.see(/04 02 00 02 00/);
  terminal.type('rpcc decode --bytes --json --file capt\t\r');
  await terminal.see(/""/);
});
