import { expect, test } from 'vitest';
import { cli } from '../support/in-process.ts';
import { ROOT, tempFolder } from '../support/rpcc.ts';

const CONFIG = `schema: ${ROOT}/config/demo/board.lrpc.yaml\nurl: /no/such/port\nprofiles: {bench: {baud: 1}}`;

test.each([
  ['m', 'math mock'],
  ['math d', 'divide distance'],
  ['call --json led ', 'set get'],
  ['encode led set ', 'Dark Steady Blink'],
  ['led set Dark ', '--brightness'],
  ['led set --brightness 1 S', 'Steady'],
  ['led set --mode B', 'Blink'],
  ['led set --mode=B', '--mode=Blink'],
  ['math add 1 2 --ti', '--timeout --timestamps'],
  ['--profile ', 'bench'],
  ['--parity=e', '--parity=even'],
  ['decode --type P', 'Point'],
  ['describe Re', 'Reading'],
  ['--schema missing.yaml m', 'mock'],
  ['nothing ', ''],
  ['--schema ', ''],
])('rpcc %s', async (typed, words) => {
  const cwd = tempFolder({ 'rpcc.config.yaml': CONFIG });
  const { stdout, stderr, status } = await cli(['completion', `--line=rpcc ${typed}`], { cwd });
  expect({ status, stderr, words: stdout.trim().replaceAll('\n', ' ') }).toEqual({ status: 0, stderr: '', words });
});
