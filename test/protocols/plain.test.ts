import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { Ledger } from '../../src/conversation/ledger.ts';
import { bareEntry } from '../../src/dialects/bare/entry.ts';
import { protobufEntry } from '../../src/dialects/protobuf/entry.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { settingsOf } from '../../src/model/options.ts';
import { withPlain } from '../../src/protocols/plain/plain.ts';
import { toHex } from '../../src/text/hex.ts';
import { bytes, loadContract } from '../support/contract.ts';
import { cli } from '../support/in-process.ts';
import { portOf } from '../support/listen.ts';
import { fixture, jsonLines, tempFolder } from '../support/rpcc.ts';
import { scriptedDevice } from '../support/scripted-device.ts';

const LAMP = '--schema fixtures/plain/lamp.proto --request-type Request --reply-type Reply';
const NUMBERED = `${LAMP} --envelope-id seq --envelope-error result --framing varint`;
const FILES = '--schema fixtures/plain/editor.proto --protocol plain';
const EDITOR = `${FILES} --envelope Request --reply-envelope Response`;
const STORE = '--schema fixtures/plain/store.bare';
const WRAPPED = `${STORE} --envelope ToServer --reply-envelope ToClient --envelope-id requestId
  --envelope-payload command,outcome --envelope-error Failure --envelope-set shelf=a`.replace('\n', '');
const VALVE = '--schema fixtures/plain/valve.bop --request-type Order --reply-type Position';

const text = (words) => Buffer.from(words).toString('hex');
const ID = '0a10 00000000000040008000000000000001';
const OPEN = `${ID} 12030a0161 1a0c${text('editor.Files')} 2204${text('Open')}`;

/** Calls a device that expects `request`, and then writes each of `replies`. */
async function exchange(over, words, request, ...replies) {
  const device = await scriptedDevice(over, async (link) => {
    await link.expect(request);
    for (const reply of replies) await link.write(reply);
  });
  const run = await cli(`--url ${device.url} --timeout 30 --json ${words}`);
  await device.finished;
  expect(device.received).toBe(toHex(bytes(request)));
  return run;
}

async function protocolOf(entry, file, values, url) {
  const contract = await loadContract(entry, { path: fixture(`plain/${file}`) });
  const plain = withPlain(contract, { settings: settingsOf(values), limits: DEFAULT_LIMITS, url });
  return plain.protocol();
}

describe('on a stream or in packets', () => {
  test.each([
    ['a oneof member', `${LAMP} --framing cobs blink 3 --seq 9`, '07 0809 12020803 00', '03 1805 00', '{"level":5}'],
    ['a scalar member', `${LAMP} --framing u8 dim 0`, '02 1800', '00', '{}'],
    [
      'BARE values back to back',
      `${STORE} --request-type Command --reply-type Outcome Get k`,
      '00016b',
      '010101ff',
      '{"Found":{"value":"ff"}}',
    ],
    ['a Bebop union', `${VALVE} Turn -5`, '02000000 01 fbff', '0700', '{"degrees":7}'],
    ["the schema's own service", `${FILES} --framing varint Files Open a`, '03 0a0161', '03 0a0162', '{"text":"b"}'],
  ])('sends %s', async (_, words, request, reply, printed) => {
    expect(await exchange('tcp', words, request, reply)).toMatchObject({
      status: 0,
      stdout: `${printed}\n`,
      stderr: '',
    });
  });

  test('awaits nothing without a reply type', async () => {
    expect(await exchange('tcp', `${STORE} --request-type Command Clear`, '02')).toMatchObject({
      status: 0,
      stdout: '{}\n',
    });
  });

  test('takes the reply that has its id', async () => {
    const run = await exchange('tcp', `${NUMBERED} status`, '04 0801 2200', '02 1809', '04 0807 1808', '04 0801 1805');
    expect(run.stdout).toBe('{"level":5}\n');
  });

  test('reports the error code', async () => {
    const run = await exchange('tcp', `${NUMBERED} status`, '04 0801 2200', '04 0801 1002');
    expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining('the device reported TOO_HOT (2)') });
  });

  test('wraps a call in an envelope, one to a WebSocket message', async () => {
    const run = await exchange('ws', `${EDITOR} Files Open a`, OPEN, `${ID} 12030a0162 1801`);
    expect(run).toMatchObject({ status: 0, stdout: '{"text":"b"}\n' });
  });

  test.each([
    [`${ID} 1804 2209 0a026e6f 12030a0178`, 'the device reported RUNTIME (4): no: x'],
    [ID, 'the device reported UNKNOWN (0)'],
    [`${ID} 12020a05 1801`, 'at byte 22, in payload.text: expected 5 bytes'],
  ])("reports an envelope's error, case %#", async (reply, message) => {
    const run = await exchange('ws', `${EDITOR} Files Open a`, OPEN, reply);
    expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });

  test('an empty WebSocket message is a message too', async () => {
    const run = await exchange('ws', `${FILES} Files Remove a`, '0a0161', '');
    expect(run).toMatchObject({ status: 0, stdout: '{}\n' });
  });

  test('reaches into unions, and passes over what is no reply', async () => {
    const request = '00 01000000 0161 02';
    const run = await exchange('ws', `${WRAPPED} Clear`, request, '01 07000000', '00 01000000 02');
    expect(run).toMatchObject({ stdout: '{"Done":null}\n', stderr: expect.stringContaining('{"Ping":{"time":7}}') });
    const failed = await exchange('ws', `${WRAPPED} Clear`, request, '00 01000000 00 026e6f');
    expect(failed.stderr).toContain('the device reported Failure: no');
  });
});

describe('over HTTP', () => {
  async function post(words, path, status, body) {
    const seen = {};
    const server = createServer(async (request, response) => {
      Object.assign(seen, {
        url: request.url,
        type: request.headers['content-type'],
        body: toHex(await buffer(request)),
      });
      response.writeHead(status).end(bytes(body));
    });
    return {
      ...(await cli(`--url http://127.0.0.1:${await portOf(server)}${path} --timeout 30 --json ${words}`)),
      seen,
    };
  }

  test.each(['/v1/{service}/{method}', '/v1/%7Bservice%7D/%7bmethod%7d'])('fills in %s', async (path) => {
    const run = await post(`${FILES} --request-content-type a/b Files Open a`, path, 200, '0a0162');
    expect(run).toMatchObject({
      stdout: '{"text":"b"}\n',
      seen: { url: '/v1/editor.Files/Open', type: 'a/b', body: '0a0161' },
    });
  });

  test('reports a failure by its envelope, or else by its status', async () => {
    expect((await post(`${EDITOR} Files Open a`, '/', 400, `${ID} 1805`)).stderr).toContain('BAD_REQUEST (5)');
    expect((await post(`${EDITOR} Files Open a`, '/', 502, text('gone away'))).stderr).toContain('HTTP 502: gone away');
  });

  test('the device tells the function by the URL, and repeats the id', async () => {
    const request = (path, hex) => ({
      method: 'POST',
      url: new URL(path, 'http://device'),
      headers: [],
      body: bytes(hex),
    });
    const bare = await protocolOf(protobufEntry, 'editor.proto', {}, 'http://device');
    expect(bare.readRequest(request('/editor.Files/Remove', '0a0161')).fn.name).toBe('Remove');
    const wrapped = await protocolOf(
      protobufEntry,
      'editor.proto',
      { envelope: 'Request', 'reply-envelope': 'Response' },
      'http://device',
    );
    const { fn, id } = wrapped.readRequest(request('/', OPEN.replace('01 1203', '07 1203')));
    expect(toHex(wrapped.writeBody({ kind: 'reply', from: 'device', fn, id, values: {} }))).toMatch(/071801$/);
  });
});

describe('as the device', () => {
  const read = (protocol, hex, delimited = true) =>
    protocol.read(bytes(hex), 0, bytes(hex).length, { from: 'client', conversation: new Ledger(), delimited });

  test.each([
    [`${NUMBERED} dim 3`, '{}'],
    ['--schema fixtures/plain/lamp.proto --request-type Nothing --reply-type Nothing --framing none Nothing', '{}'],
    [`${EDITOR} --framing slip Files Remove a`, '{}'],
    [`${WRAPPED} Put k ff`, '{"Found":{"value":null}}'],
    [`${VALVE} --framing hdlc --crc crc32 Shut`, '{"degrees":0}'],
  ])('the mock answers case %#', async (words, printed) => {
    expect(await cli(`--url mock: --timeout 30 --json ${words}`)).toMatchObject({ stdout: `${printed}\n`, stderr: '' });
  });

  test('refuses a method that it lacks', async () => {
    const protocol = await protocolOf(protobufEntry, 'editor.proto', {
      envelope: 'Request',
      'reply-envelope': 'Response',
    });
    const request = bytes(OPEN.replace(text('Open'), text('Shut')));
    const refusal = protocol.encode(protocol.refuseUnknown(request, 0, request.length).message);
    expect(toHex(refusal)).toContain(toHex(bytes(`${ID} 1803`)));
    expect(Buffer.from(refusal).toString()).toContain('no function "editor.Files/Shut"');
  });

  test('does not guess between functions that take the same message', async () => {
    const { error } = read(await protocolOf(protobufEntry, 'editor.proto', {}), '0a0161');
    expect(error.message).toContain('nothing tells whether this is editor.Files Open or editor.Files Remove');
  });

  test('waits for the rest of a BARE value', async () => {
    const protocol = await protocolOf(bareEntry, 'store.bare', { 'request-type': 'Command' });
    expect(['00', '0001', '00016b', '09'].map((hex) => read(protocol, hex, false).status)).toEqual([
      'incomplete',
      'incomplete',
      'message',
      'damaged',
    ]);
  });
});

test.each([
  [`${STORE} --protocol plain list`, '--request-type'],
  [`${STORE} --request-type Comand list`, 'Did you mean Command?'],
  [`${LAMP} --envelope-id sq list`, '--envelope-id: lamp.Request has no field "sq"'],
  [`${LAMP} --envelope-error result --envelope-ok FINE list`, '--envelope-ok: expected a name of lamp.Result'],
  [`${LAMP} --envelope-set seq=-1 list`, '--envelope-set seq: expected an integer'],
  [`${STORE} --request-type Command --envelope-id key list`, 'Use Get.key or Put.key.'],
  [`${STORE} --request-type Get --envelope Ping list`, 'Ping has no field to carry Get'],
  [`${LAMP} decode 2200`, 'they need a framing'],
  [`${FILES} --framing u8 --url mock: Files Follow a`, 'the plain protocol has no streams'],
])('refuses settings that do not fit, case %#', async (words, message) => {
  expect(await cli(words)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

describe('where the id is in one branch of the reply, and events in another', () => {
  const flags = '--schema fixtures/plain/events.proto --request-type Request --reply-type Response --envelope-id seq';

  test('the mock answers in the branch that holds the id', async () => {
    expect(await cli(`${flags} --url mock: --timeout 20 --json dim 9`)).toMatchObject({ status: 0, stderr: '' });
  });

  test('also where the first branch of a union is an event', async () => {
    const text = `type Press struct { button: u8 } type Answer struct { seq: u8 level: u8 }
      type Request struct { seq: u8 level: u8 } type Response union { Press | Answer }`;
    const schema = `${tempFolder({ 'lamp.bare': text })}/lamp.bare`;
    const { stdout } = await cli(`${flags.replace(/fixtures\S+/, schema)} --url mock: --timeout 20 --json Request 9`);
    expect(JSON.parse(stdout)).toEqual({ Answer: { level: 0 } });
  });

  test('decode takes a request for no empty event, and lists a real one as the log', async () => {
    const { stdout } = await cli(`${flags} --framing varint decode --json 0408011809 060a0408011009 0412020802`);
    expect(jsonLines(stdout).map(({ kind, function: fn, log }) => [kind, fn ?? log])).toEqual([
      ['request', 'dim'],
      ['reply', 'dim'],
      ['stream', '{"event":{"button":2}}'],
    ]);
  });
});
