import { onTestFinished } from 'vitest';
import { cli, startCli } from '../support/in-process.ts';

export const BOARD = '--schema config/demo/board.lrpc.yaml';
export const FORECAST = '--schema fixtures/bebop/forecast_tempo.bop';
export const SENSORS = '--schema fixtures/protobuf/sensor.proto';

/** Runs `rpcc mock` for one test. `call` runs a command line against it. */
export async function startMock(schema, listen, flags = '') {
  const mock = startCli(`${schema} mock --listen ${listen} ${flags}`);
  onTestFinished(async () => {
    mock.interrupt();
    await mock.done;
  });
  const [, url] = await mock.until(/^(.+)\n/);
  return { ...mock, url, call: (line, options) => cli(`${schema} --url ${url} --timeout 30s --json ${line}`, options) };
}
