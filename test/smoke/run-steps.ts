import { join } from 'node:path';
import { cli } from '../support/in-process.ts';
import { tempFolder } from '../support/rpcc.ts';

/** Runs steps against the demo board, or against `schema` with `rules`. Paths in the output are `t.yaml`. */
export async function runSteps(steps, { schema, rules = '[]', flags = [], files = {} } = {}) {
  const folder = tempFolder({ 't.yaml': `steps:\n${steps}\n`, 'r.yaml': rules, ...files });
  const device = schema ? [...schema.split(' '), '--url', 'mock:'] : ['--demo'];
  const words = [...device, '--timeout', '30s', '--replies', join(folder, 'r.yaml'), 'test', join(folder, 't.yaml')];
  const { status, stdout, stderr } = await cli([...words, ...flags]);
  return { status, stdout: stdout.replaceAll(`${folder}/`, ''), stderr: stderr.replaceAll(`${folder}/`, '') };
}
