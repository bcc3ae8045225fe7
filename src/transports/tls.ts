import { X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { RpccError } from '../model/errors.ts';
import type { Settings } from '../model/options.ts';
import { readBytes } from '../syntax/read-bytes.ts';
import { readSource } from '../syntax/read-source.ts';
import { webOptions } from './options.ts';
import { reasonOf } from './reasons.ts';

interface TlsOptions {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly rejectUnauthorized?: boolean;
}

/** Node passes over a file that holds no certificate in silence, and would then blame the server. */
function readAuthorities(path: string): string {
  const bytes = readBytes(path);
  const isDer = bytes[0] === 0x30 && bytes[1] === 0x82;
  try {
    const content = isDer ? new X509Certificate(bytes).toString() : readSource(path).text;
    new X509Certificate(content);
    return content;
  } catch (cause) {
    const hint = '--ca takes a PEM file, which has a line -----BEGIN CERTIFICATE-----.';
    throw new RpccError('usage', `${path} holds no certificate`, { hint, cause });
  }
}

function readIdentity(settings: Settings): TlsOptions | undefined {
  const { 'tls-cert': certPath, 'tls-key': keyPath } = settings.read(webOptions);
  if (certPath === undefined) {
    if (keyPath !== undefined) throw new RpccError('usage', '--tls-key needs --tls-cert');
    return undefined;
  }
  const identity = { cert: readSource(certPath).text, key: readSource(keyPath ?? certPath).text };
  try {
    createSecureContext(identity);
    return identity;
  } catch (cause) {
    const hint = 'Give a PEM certificate with --tls-cert, and its key, without a passphrase, with --tls-key.';
    throw new RpccError('usage', `cannot use the certificate ${certPath}: ${reasonOf(cause)}`, { hint, cause });
  }
}

export function clientTls(settings: Settings): TlsOptions {
  const { ca, insecure } = settings.read(webOptions);
  return { ...readIdentity(settings), ...(ca && { ca: readAuthorities(ca) }), rejectUnauthorized: !insecure };
}

export function serverTls(settings: Settings): TlsOptions {
  const identity = readIdentity(settings);
  if (identity) return identity;
  throw new RpccError('usage', 'listening with TLS needs a certificate', {
    hint: 'Give one with --tls-cert and --tls-key, or listen on http:// or ws://.',
  });
}
