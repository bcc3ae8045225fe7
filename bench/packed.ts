// Decoding a packed zserio array of structs, beside the Python that zserio generates.
import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { loadSchema } from 'rpcc';
import { cached, needTool, pythonWith, run } from '../test/interop/install.ts';
import { folderWith, interleaved, peerFile, timed } from './measure.ts';

const PACKAGE = 'zserio==2.20.0';
const POINTS = 50_000;
const SCHEMA = `package track;
enum uint8 Mode { IDLE, CRUISE, HOME };
struct Point { uint32 time; int32 x; int32 y; int:21 z; bool valid; Mode mode; };
struct Track { packed Point points[]; };
`;

const pointAt = (index) => ({
  time: 1_700_000_000 + 3 * index,
  x: Math.round(90_000 * Math.sin(index / 500)) | 0,
  y: 40 * index - (index % 7),
  z: (index % 100) - 50,
  valid: index % 11 !== 0,
  mode: ['IDLE', 'CRUISE', 'HOME'][(index >> 8) % 3],
});

export async function packed() {
  needTool('java', 'default-jre-headless');
  const python = join(pythonWith('zserio', [PACKAGE]), 'python');
  const source = folderWith({ 'track.zs': SCHEMA });
  const generated = cached('zserio-track', PACKAGE + SCHEMA, (folder) =>
    run(python, ['-m', 'zserio', '-src', source, 'track.zs', '-python', folder]),
  );
  const schema = await loadSchema(join(source, 'track.zs'));
  const points = Array.from({ length: POINTS }, (_, index) => pointAt(index));
  const bytes = schema.encodeValue('Track', { points });
  const file = join(folderWith({ 'track.bin': bytes }), 'track.bin');

  const { ours, theirs } = await interleaved(9, {
    ours() {
      const start = performance.now();
      const track = schema.decodeValue('Track', bytes);
      const seconds = (performance.now() - start) / 1000;
      deepStrictEqual(track, { points });
      return POINTS / seconds;
    },
    theirs() {
      const result = JSON.parse(timed([python, peerFile('packed.py'), generated, file]).stdout);
      deepStrictEqual(result.points, points);
      return POINTS / result.seconds;
    },
  });
  const beside = "zserio's generated Python";
  return [{ what: 'structs of a packed zserio array', ours, beside, theirs, unit: '/s', atLeast: 10, aim: 30 }];
}
