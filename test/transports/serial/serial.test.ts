import { execFileSync } from 'node:child_process';
import { lstatSync, readdirSync, readFileSync, readlinkSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dial } from '../../../src/transports/table.ts';
import { createPty } from '../../support/pty.ts';
import { tempFolder } from '../../support/rpcc.ts';
import { connect, contextOf, failure, never, rest, serve, take } from '../support.ts';

const isLinux = process.platform === 'linux';
const sttyOf = (path) => `${execFileSync('stty', ['-F', path, '-a'])}`.split(/[\s;]+/);

describe('a port', () => {
  test.runIf(isLinux)('gets its settings, and mark parity is undone on closing', async () => {
    const { path } = await createPty();
    const link = await connect(`serial://${path}?baud=9600&parity=mark`, {
      'stop-bits': '2',
      'flow-control': 'hardware',
    });
    expect(sttyOf(path)).toEqual(expect.arrayContaining(['9600', 'cstopb', 'crtscts', 'cmspar', 'parodd', '-echo']));
    await link.close();
    expect(sttyOf(path)).toContain('-cmspar');
  });

  test('stays usable when it has no control lines', async () => {
    const { path, link: far } = await createPty();
    const context = contextOf({ dtr: 'off' });
    const link = await dial(path, context)(never());
    link.write(Buffer.from('x'));
    expect(`${await take(far, 1)}`).toBe('x');
    expect(context.warnings).toEqual([expect.stringContaining(`cannot set DTR and RTS on ${path}`)]);
    await link.close();
  });

  test('is named when it is missing, busy or no port at all', async () => {
    const folder = tempFolder({ file: '' });
    expect(await failure(connect(join(folder, 'ttyACM9')))).toMatchObject({
      code: 'connection',
      message: `cannot open ${folder}/ttyACM9: there is no such port`,
      hint: expect.stringContaining('This machine has'),
    });
    for (const path of [folder, join(folder, 'file')]) {
      expect((await failure(connect(path))).message).toBe(`cannot open ${path}: it is not a serial port`);
    }
    const { path } = await createPty();
    await connect(path);
    expect(await failure(connect(path))).toMatchObject({
      message: `cannot open ${path}: the port is busy`,
      hint: expect.stringContaining(isLinux ? `(pid ${process.pid})` : 'serial monitor'),
    });
  });

  test.each(['read', 'write'])('that is unplugged during a %s says so', async (during) => {
    const { path, hangUp } = await createPty();
    const link = await connect(path);
    if (during === 'write') link.write(Buffer.alloc(1 << 20));
    await hangUp();
    expect((await rest(link)).error).toMatchObject({
      code: 'connection',
      message: `lost the connection to ${path}: the port has gone`,
    });
  });

  test('can be listened on', async () => {
    const { path, link: far } = await createPty();
    const server = await serve(path);
    far.write(Buffer.from('hi'));
    expect([server.url, `${await take(await server.accept(), 2)}`]).toEqual([path, 'hi']);
  });
});

describe('pty:LINK', () => {
  test('serves one client after another, leaks nothing, and removes its link', async () => {
    const path = join(tempFolder(), 'board');
    const server = await serve(`pty:${path}`);
    const device = await server.accept();
    device.read({ data: (bytes) => device.write(bytes), closed() {} });
    const descriptors = [];
    for (let client = 0; client < 20; client++) {
      const link = await connect(server.url);
      link.write(Buffer.from(`${client % 10}\r\n`));
      expect(`${await take(link, 3)}`).toBe(`${client % 10}\r\n`);
      await link.close();
      descriptors.push(readdirSync('/dev/fd').length);
    }
    expect([server.url, descriptors.at(-1)]).toEqual([path, descriptors[0]]);
    await server.close();
    expect(lstatSync(path, { throwIfNoEntry: false })).toBeUndefined();
  });

  test('starts another link when one was closed', async () => {
    const server = await serve('pty:');
    await (await server.accept()).close();
    (await connect(server.url)).write(Buffer.from('again'));
    expect(`${await take(await server.accept(), 5)}`).toBe('again');
  });

  test("leaves a user's file, a user's link and a running listener's link alone", async () => {
    const folder = tempFolder({ file: 'mine' });
    symlinkSync('missing', join(folder, 'link'));
    const running = await serve(`pty:${folder}/running`);
    for (const name of ['file', 'link', 'running']) {
      expect((await failure(serve(`pty:${folder}/${name}`))).message).toContain('it already exists');
    }
    rmSync(running.url);
    writeFileSync(running.url, 'mine');
    await running.close();
    expect(['file', 'running'].map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual(['mine', 'mine']);
  });

  test('replaces the link of a run that was killed', async () => {
    const path = join(tempFolder(), 'board');
    symlinkSync('/dev/pts/999999', path);
    await serve(`pty:${path}`);
    expect(readlinkSync(path)).not.toBe('/dev/pts/999999');
  });
});
