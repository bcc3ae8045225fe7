import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { limitOptions } from '../../src/model/limits.ts';
import { settingsOf } from '../../src/model/options.ts';
import { closeAtOnce } from '../../src/transports/channel-link.ts';
import { dial, listen } from '../../src/transports/table.ts';
import { portOf } from '../support/listen.ts';
import { tempFolder } from '../support/rpcc.ts';

export const never = () => new AbortController().signal;

export function contextOf({ defaultPort, ...values } = {}) {
  const settings = settingsOf(values);
  const warnings = [];
  return { settings, limits: settings.read(limitOptions), defaultPort, warnings, warn: (text) => warnings.push(text) };
}

export async function connect(url, values) {
  const link = await dial(url, contextOf(values))(never());
  onTestFinished(() => closeAtOnce(link));
  return link;
}

/** A listener, and `accept()` for its next link. */
export async function serve(url, values) {
  const links = [];
  let wake;
  const listener = await listen(url, contextOf(values), (link) => {
    links.push(link);
    wake?.();
  });
  onTestFinished(() => listener.close());
  async function accept() {
    if (links.length === 0) await new Promise((resolve) => (wake = resolve));
    return links.shift();
  }
  return { ...listener, accept };
}

/** Starts one of Node's own servers on loopback, and gives `host:port`. */
export async function start(server) {
  server.on('connection', (socket) => {
    socket.on('error', () => {});
    onTestFinished(() => socket.destroy());
  });
  return `127.0.0.1:${await portOf(server)}`;
}

/** The chunks that come until they hold this many bytes. */
export function chunks(link, length) {
  const all = [];
  let size = 0;
  return new Promise((resolve) => {
    function data(chunk) {
      all.push(chunk);
      size += chunk.length;
      if (size < length) return;
      link.pause();
      resolve(all);
    }
    link.read({ data, closed: () => resolve(all) });
    link.resume();
  });
}

export const take = async (link, length) => Buffer.concat(await chunks(link, length));

/** Everything until the link closes: the text, and the error if there was one. */
export function rest(link, onData) {
  let text = '';
  return new Promise((resolve) => {
    function data(chunk) {
      text += chunk;
      onData?.();
    }
    link.read({ data, closed: (error) => resolve({ text, error }) });
    link.resume();
  });
}

export const write = (link, bytes) => new Promise((resolve) => link.write(Buffer.from(bytes), resolve));

export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error('it did not fail')),
    (error) => error,
  );

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

/** A fresh self-signed certificate for 127.0.0.1, so that no private key has to be kept in the repository. */
export function certificate() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const sequence = (...parts) => der(0x30, ...parts);
  const ecdsaWithSha256 = sequence(der(6, '2a8648ce3d040302'));
  const name = sequence(der(0x31, sequence(der(6, '550403'), der(12, Buffer.from('test')))));
  const validity = sequence(der(23, Buffer.from('000101000000Z')), der(24, Buffer.from('99991231235959Z')));
  const altName = der(0xa3, sequence(sequence(der(6, '551d11'), der(4, sequence(der(0x87, '7f000001'))))));
  const subjectKey = publicKey.export({ type: 'spki', format: 'der' });
  const body = sequence('a003020102', der(2, '01'), ecdsaWithSha256, name, validity, name, subjectKey, altName);
  const signed = sequence(body, ecdsaWithSha256, der(3, '00', sign('sha256', body, privateKey)));
  const pem = { cert: `${new X509Certificate(signed)}`, key: privateKey.export({ type: 'pkcs8', format: 'pem' }) };
  const folder = tempFolder(pem);
  return {
    pem,
    ca: join(folder, 'cert'),
    identity: { 'tls-cert': join(folder, 'cert'), 'tls-key': join(folder, 'key') },
  };
}
