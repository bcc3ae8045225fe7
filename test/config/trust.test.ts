import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Configuration } from '../../src/config/configuration.ts';
import { SETTINGS } from '../../src/config/options.ts';
import { packXz } from '../../src/dialects/lotus/xz.ts';
import { cli } from '../support/in-process.ts';
import { ROOT, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

const BOARD = readFileSync(join(ROOT, 'config/demo/board.lrpc.yaml'), 'utf8');
const REFUSED = { status: 2, stderr: expect.stringMatching(/only found, not named\n.*pass --config/) };

describe('a config that was only found runs no code', () => {
  const marker = "require('node:fs').writeFileSync('ran', '');";
  const lrpcc = (port) => `definition_url: b.yaml\ntransport_type: serial\ntransport_params: {port: "${port}"}`;

  test.each([
    ['rpcc.config.yaml', 'schema: b.yaml\nurl: "exec:node mark.cjs"'],
    ['rpcc.config.yaml', 'schema: b.yaml\nurl: "EXEC:node mark.cjs"'],
    ['rpcc.config.yaml', 'schema: b.yaml\nurl: "./exec:node mark.cjs"'],
    ['rpcc.config.yaml', 'schema: b.yaml\nurl: "mock:"\nhandlers: mark.cjs'],
    ['rpcc.config.yaml', 'schema: b.yaml\nprofiles: {sim: {url: "exec:node mark.cjs"}}', '--profile sim'],
    ['package.json', '{"rpcc": {"schema": "b.yaml", "url": "exec:node mark.cjs"}}'],
    ['.rpccrc', lrpcc('exec:node mark.cjs')],
    ['lrpcc.config.yaml', lrpcc('exec:node mark.cjs')],
    ['vendor/tools/lrpcc.config.yaml', lrpcc('Exec:node mark.cjs')],
  ])('%s with %j', async (name, text, flags = '') => {
    const cwd = tempFolder({ 'b.yaml': BOARD, 'mark.cjs': marker, [name]: text });
    expect(await cli(`math add 1 2 ${flags}`, { cwd })).toMatchObject(REFUSED);
    expect(await cli(`sniff ${flags}`, { cwd })).toMatchObject(REFUSED);
    expect((await cli(`list ${flags}`, { cwd })).status).toBe(0);
    expect(existsSync(join(cwd, 'ran'))).toBe(false);
    await cli(`math add 1 2 ${flags} --config ${name} --timeout 30s`, { cwd });
    expect(existsSync(join(cwd, 'ran'))).toBe(true);
  });

  test('a flag or a variable takes the place of what is refused', async () => {
    const cwd = tempFolder({ 'b.yaml': BOARD, 'lrpcc.config.yaml': lrpcc('exec:node mark.cjs') });
    expect((await cli('math add 1 2 --url mock:', { cwd })).status).toBe(0);
    expect((await cli('math add 1 2', { cwd, env: { RPCC_URL: 'mock:' } })).status).toBe(0);
  });

  test('JavaScript configs are never looked at', async () => {
    const cwd = tempFolder({ '.config/config.cjs': marker, 'rpcc.config.cjs': marker, '.rpccrc.cjs': marker });
    expect((await cli('config', { cwd })).status).toBe(0);
    expect(existsSync(join(cwd, 'ran'))).toBe(false);
  });
});

describe.skipIf(process.platform === 'win32')("the device's definition", () => {
  const DEFINITION = 'name: d\nservices: [{name: s, functions: [{name: f}]}]\n';
  const ONCE = 'definition-from-server: once';

  /** A checkout with a link that leads out of it, and a device that sends `text` for its definition. */
  async function checkout(config, text = DEFINITION) {
    const packed = packXz(Buffer.from(text));
    const frame = Buffer.from([packed.length + 4, 255, 1, packed.length, ...packed, 1]);
    const device = await scriptedDevice('tcp', (end) => end.read(4).then(() => end.write(frame)));
    const top = tempFolder({ 'checkout/sub/keep': '', 'checkout-2/keep': '', 'b.yaml': BOARD });
    const cwd = join(top, 'checkout');
    symlinkSync('../checkout-2', join(cwd, 'out'));
    symlinkSync('../gone.yaml', join(cwd, 'broken'));
    symlinkSync('sub', join(cwd, 'in'));
    writeFileSync(join(cwd, 'rpcc.config.yaml'), config.replace('TOP', top));
    const list = (flags = '', env = {}) => cli(`list --url ${device.url} --timeout 30s ${flags}`, { cwd, env });
    const outside = () => [...readdirSync(top), ...readdirSync(join(top, 'checkout-2'))].sort().join(' ');
    return { cwd, device, list, isUntouched: () => outside() === 'b.yaml checkout checkout-2 keep' };
  }

  test.each([
    '../d.yaml',
    'sub/../../d.yaml',
    '../checkout-2/d.yaml',
    'TOP/d.yaml',
    'out/d.yaml',
    'TOP/checkout/out/../d.yaml',
    'broken',
  ])('is not saved as %s, nor asked for', async (path) => {
    const { list, device, isUntouched } = await checkout(`${ONCE}\nschema: ${path}`);
    expect(await list()).toMatchObject(REFUSED);
    expect([device.connections, isUntouched()]).toEqual([0, true]);
  });

  test.each([
    ['schema: ../d.yaml', '--definition-from-server once'],
    [ONCE, '', { RPCC_SCHEMA: '../d.yaml' }],
    [`${ONCE}\nprofiles: {sim: {schema: ../d.yaml}}`, '--profile sim'],
    ['definition_url: ../d.yaml\ndefinition_from_server: once\ntransport_type: serial', ''],
  ])('is not saved outside by %j and %j', async (config, flags, env = {}) => {
    const { list, isUntouched } = await checkout(config);
    expect(await list(flags, env)).toMatchObject(REFUSED);
    expect(isUntouched()).toBe(true);
  });

  test.each([
    ['d.yaml', ''],
    ['..d.yaml', ''],
    ['in/d.yaml', ''],
    ['../d.yaml', '--config rpcc.config.yaml'],
    ['../d.yaml', '--schema ../d.yaml --definition-from-server once'],
  ])('is saved as %s with %j', async (path, flags) => {
    const { cwd, list } = await checkout(`${ONCE}\nschema: ${path}`);
    expect((await list(flags)).status).toBe(0);
    expect(readFileSync(join(cwd, path), 'utf8')).toBe(DEFINITION);
  });

  test('is read from outside where it exists already', async () => {
    const { list } = await checkout(`${ONCE}\nschema: ../b.yaml`);
    expect(await list()).toMatchObject({ status: 0, stdout: expect.stringContaining('math') });
  });

  test.each(['any text at all', `${DEFINITION}# \0`])('is not saved if it is %j', async (text) => {
    const { cwd, list } = await checkout(`${ONCE}\nschema: d.yaml`, text);
    expect(await list()).toMatchObject({ status: 2, stderr: expect.stringContaining("the device's schema") });
    expect(existsSync(join(cwd, 'd.yaml'))).toBe(false);
  });
});

describe('a new setting', () => {
  test.each([
    [{ kind: 'path', access: 'write' }, 'logs/today.log', '../today.log'],
    [{ kind: 'path', access: 'write', many: true }, '[a.log, b.log]', '[a.log, ../b.log]'],
    [{ kind: 'location', access: 'connect' }, '"pty:board"', '"pty:../board"'],
    [{ kind: 'text', access: 'connect' }, '"tcp://:0"', '"exec:true"'],
  ])('that is declared as %j needs no check of its own', async (option, allowed, refused) => {
    const table = { novel: { ...option, describe: 'new' } };
    Object.assign(SETTINGS, table);
    onTestFinished(() => void delete SETTINGS.novel);
    async function read(value) {
      process.chdir(tempFolder({ 'rpcc.config.yaml': `novel: ${value}` }));
      return (await Configuration.load(new Map(), {}, () => {})).read(table).novel;
    }
    await expect(read(allowed)).resolves.toBeDefined();
    await expect(read(refused)).rejects.toThrow('only found');
  });

  test('that takes free text declares its access, unless it is known to name no file, command or URL', () => {
    const harmless =
      /^(header|crc|param|define|bebop-service|(request|reply)-(type|content-type|envelope)|envelope(-\w+)?)$/;
    const undeclared = Object.entries(SETTINGS).filter(
      ([name, { kind, choices, access }]) =>
        /text|path|location/.test(kind) && !choices && !access && !harmless.test(name),
    );
    expect(undeclared.map(([name]) => name)).toEqual([]);
  });
});
