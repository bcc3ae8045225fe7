// Real LotusRPC devices: C++ servers that the PyPI package `lotusrpc` generates and g++ compiles.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { WebSocketServer } from 'ws';
import { cached, needTool, pythonWith, run } from './install.ts';

const SOURCES = join(import.meta.dirname, 'lotus');
const DEBIAN_KEYS = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** The firmware built with each release, and the Debian suite whose ETL headers suit it. */
const RELEASES = {
  '1.0.0': { firmware: 'board', suite: 'forky' },
  '0.10.0': { firmware: 'logger', suite: 'forky' },
  '0.9.7': { firmware: 'logger', suite: 'trixie' },
};

/** The paths of the real client, the generator, and the Python that has their package and pyserial. */
export function lotusTools(release = '1.0.0') {
  const bin = pythonWith(`lotusrpc-${release}`, [`lotusrpc==${release}`, 'pyserial']);
  return { lrpcc: join(bin, 'lrpcc'), lrpcg: join(bin, 'lrpcg'), python: join(bin, 'python') };
}

/** The archive that this system takes its own packages from. apt reads both forms of source list for us. */
function debianArchive() {
  const codename = /^VERSION_CODENAME=(\w+)/m.exec(readFileSync('/etc/os-release', 'utf8'))?.[1];
  const format = '$(RELEASE) $(COMPONENT) $(REPO_URI)';
  const targets = run('apt-get', ['indextargets', '--no-release-info', '--format', format]).split('\n');
  const archive = targets.find((line) => line.startsWith(`${codename} main `))?.split(' ')[2];
  if (!archive) throw new Error(`the apt settings name no source for ${codename}`);
  return archive;
}

/** Debian 12 lacks these headers, so they come from a later suite, through lists that leave the system's alone. */
function etlHeaders(suite) {
  const folder = cached(`etl-${suite}`, suite, (target) => {
    for (const name of ['lists/partial', 'cache', 'parts']) mkdirSync(join(target, name), { recursive: true });
    writeFileSync(join(target, 'sources.list'), `deb [signed-by=${DEBIAN_KEYS}] ${debianArchive()} ${suite} main\n`);
    const folders = {
      'Dir::Etc::sourcelist': 'sources.list',
      'Dir::Etc::sourceparts': 'parts',
      'Dir::State::lists': 'lists',
      'Dir::Cache': 'cache',
    };
    const options = Object.entries(folders).flatMap(([key, name]) => ['-o', `${key}=${join(target, name)}`]);
    run('apt-get', [...options, 'update', '--error-on=any']);
    run('apt-get', [...options, 'download', `libetlcpp-dev/${suite}`], { cwd: target });
    run('dpkg', ['-x', readdirSync(target).find((name) => name.endsWith('.deb')), '.'], { cwd: target });
  });
  return join(folder, 'usr/include');
}

/** Gives `{schema, program}`. With no argument the program serves its standard input and output. */
function buildLotusServer(release = '1.0.0') {
  needTool('g++');
  const { firmware, suite } = RELEASES[release];
  const [schema, code, host] = [`${firmware}.lrpc.yaml`, `${firmware}.cpp`, 'host.hpp'].map((name) =>
    join(SOURCES, name),
  );
  const recipe = [schema, code, host].map((path) => readFileSync(path, 'utf8')).join('\n');
  const folder = cached(`lotus-server-${release}`, recipe, (target) => {
    run(lotusTools(release).lrpcg, ['cpp', '-d', schema, '-o', target]);
    run('g++', ['-std=c++17', '-O1', '-I', target, '-I', etlHeaders(suite), code, '-o', join(target, 'server')]);
  });
  return { schema, program: join(folder, 'server') };
}

/** Starts a fresh device on `pty`, `tcp` or `ws`, and gives `{url, schema, stop}`. It outlives its connections. */
export async function startLotusServer(over, release = '1.0.0') {
  const { schema, program } = buildLotusServer(release);
  const child = spawn(program, over === 'ws' ? [] : [over], { stdio: ['pipe', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  const bridge = over === 'ws' ? await bridgeToWebSocket(child) : undefined;
  const url = bridge?.url ?? (await createInterface(child.stdout)[Symbol.asyncIterator]().next()).value;
  if (!url) throw new Error(`${program} ended without listening`);
  async function stop() {
    bridge?.close();
    child.kill();
    await closed;
  }
  return { url, schema, stop };
}

async function bridgeToWebSocket(child) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (socket) => socket.on('message', (bytes) => child.stdin.write(bytes)));
  child.stdout.on('data', (bytes) => {
    for (const socket of server.clients) socket.send(bytes);
  });
  await once(server, 'listening');
  function close() {
    for (const socket of server.clients) socket.terminate();
    server.close();
  }
  return { url: `ws://127.0.0.1:${server.address().port}`, close };
}
