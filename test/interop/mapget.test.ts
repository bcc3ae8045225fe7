import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { tileIdAt } from '../../src/dialects/mapget/tile-id.ts';
import { cli } from '../support/in-process.ts';
import { jsonLines, tempFolder } from '../support/rpcc.ts';
import { pythonWith, run } from './install.ts';
import { startPythonServer } from './python-server.ts';

const QUAY = '4611686018427387905';
const FAILING_TILE = 65536;
const RELEASES = [
  { version: '2025.5.0', scheme: 'classic', munich: 37443649732621, tileId: 'TileId' },
  { version: '2026.4.3', scheme: 'packed', munich: 545554684, tileId: 'PackedTileId' },
];

describe.each(RELEASES)('mapget $version', ({ version, scheme, munich, tileId }) => {
  const isOld = scheme === 'classic';
  let python;
  let server;
  beforeAll(async () => {
    python = join(pythonWith(`mapget-${version}`, [`mapget==${version}`]), 'python');
    server = await startPythonServer(python, [join(import.meta.dirname, 'mapget/server.py')]);
  });
  afterAll(() => server?.stop());
  const rpcc = (line) => cli(`--dialect mapget --url ${server.url} --timeout 60s ${line}`);

  test('sources', async () => {
    expect((await rpcc('sources')).stdout).toMatch(/Harbour +│ Quays +│ Features +│ Quay /);
    expect(jsonLines((await rpcc('sources --json')).stdout)).toEqual([
      await (await fetch(`${server.url}/sources`)).json(),
    ]);
  });

  test('tiles by id keep every digit', async () => {
    const { stdout } = await rpcc(`tiles Harbour Quays ${munich} 65537 --json`);
    expect(stdout.match(new RegExp(`"quayId":${QUAY},`, 'g'))).toHaveLength(2);
  });

  test("tiles at a point use the server's scheme", async () => {
    const { stdout, stderr } = await rpcc('tiles Harbour Quays --lon 11.575 --lat 48.137 --level 13 --trace');
    expect(stderr).toContain(`[${munich}]`);
    expect(stdout).toMatch(new RegExp(`Quay.${QUAY} │ LineString │ 2 +│ lanes=2`));
  });

  test("ids are those of mapget's own code", () => {
    const points = Array.from({ length: 500 }, (_, n) => [
      ((n * 37.771) % 360) - 180,
      ((n * 13.337) % 180) - 90,
      n % 16,
    ]);
    const script = `import json, sys, mapget\nfor p in json.load(sys.stdin): print(mapget.${tileId}.from_wgs84(*p).value)`;
    const theirs = jsonLines(run(python, ['-c', script], { input: JSON.stringify(points) }));
    expect(points.map((point) => tileIdAt(...point, scheme))).toEqual(theirs);
  });

  test('an unknown layer is named as the reason', async () => {
    expect(await rpcc('tiles Harbour Nope 65537')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no such map or layer'),
    });
  });

  test('locate, status, config and abort', async () => {
    expect((await rpcc(`locate Harbour Quay quayId ${QUAY}`)).stdout).toContain(
      isOld ? 'not found' : `Quays:${munich}`,
    );
    expect(jsonLines((await rpcc('status --json')).stdout)).toMatchObject([
      { service: { 'active-requests': expect.any(Number) }, cache: { 'cache-hits': expect.any(Number) } },
    ]);
    expect((await rpcc('call config')).status).toBe(isOld ? 1 : 0);
    expect((await rpcc('abort viewer')).status).toBe(isOld ? 0 : 1);
  });

  test('decode splits a binary reply', async () => {
    const response = await fetch(`${server.url}/tiles`, {
      method: 'POST',
      headers: { accept: 'application/binary', 'content-type': 'application/json' },
      body: JSON.stringify({ requests: [{ mapId: 'Harbour', layerId: 'Quays', tileIds: [munich, FAILING_TILE] }] }),
    });
    const cwd = tempFolder({ 'tiles.bin': Buffer.from(await response.arrayBuffer()) });
    const { stdout } = await cli(['--dialect', 'mapget', 'decode', '--json', '--file', join(cwd, 'tiles.bin')]);
    const messages = jsonLines(stdout).map(({ values }) => values);
    expect(messages.flatMap(({ strings = {} }) => Object.values(strings))).toContain('quayId');
    expect(messages.find(({ tileId }) => tileId === munich)).toMatchObject({
      mapId: 'Harbour',
      layerId: 'Quays',
      error: null,
    });
    expect(messages.find(({ tileId }) => tileId === FAILING_TILE)).toMatchObject({ error: 'no data here' });
    expect(messages.at(-1).type).toBe('EndOfStream');
  });
});
