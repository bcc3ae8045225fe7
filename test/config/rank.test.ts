import { expect, test } from 'vitest';
import { Configuration } from '../../src/config/configuration.ts';
import { Project } from '../../src/project/project.ts';
import { parseSerialUrl } from '../../src/transports/serial/port-settings.ts';
import { cli } from '../support/in-process.ts';
import { tempFolder } from '../support/rpcc.ts';

const URL = 'serial://COM3?baud=300';

test.each([
  [{}, 300],
  [{ baud: '2400' }, 2400],
  [{ profile: 'fast' }, 57600],
  [{ profile: 'fast', url: URL }, 300],
])('a speed in a URL has the rank of that URL: %j', async (given, baud) => {
  const folder = tempFolder({ 'c.yaml': `url: ${URL}\nprofiles: {fast: {baud: 57600}}` });
  const flags = new Map(Object.entries({ ...given, config: `${folder}/c.yaml` }).map(([name, text]) => [name, [text]]));
  const project = new Project(await Configuration.load(flags, {}, () => {}), () => {});
  expect(parseSerialUrl(URL, project.transportContext()).settings.baud).toBe(baud);
});

test('a broken config does not keep the help from being shown', async () => {
  const { status, stdout, stderr } = await cli('--help', { cwd: tempFolder({ 'rpcc.config.yaml': 'shema: x' }) });
  expect(status).toBe(0);
  expect(stdout).toContain('Usage: rpcc');
  expect(stderr).toContain('the config has errors');
});
