import type { Chunk } from '../../model/chunk.ts';
import { asBuffer } from '../../text/hex.ts';
import { isSecretName, unescapeUrl } from '../../transports/url.ts';
import { METHODS } from './head.ts';

const HEADER = /(?<=^|\r\n)([\w-]{1,100})(:[ \t]*)([^\r\n]*)/g;
const TARGET = new RegExp(`(?<=(?:${METHODS}|[Ll]ocation:|[Rr]eferer:) )\\S+`, 'g');
const PARAMETER = /(?<=[?&])([^=&?]+)(=)([^&]*)/g;
const USER_INFO = /(?<=^\w+:\/\/)[^/@]*(?=@)/;
/** What an OAuth2 exchange carries in its bodies. */
const GRANT = /((?:access_token|refresh_token|id_token|client_secret)(?:"\s{0,9}:\s{0,9}"|=))([^"&\s]*)/g;
const LONGEST_LINE = 16_384;

const stars = (text: string): string => '*'.repeat(text.length);

/** Overwrites the credentials in HTTP text. Its length stays, so offsets and `content-length` remain true. */
export function hideInText(text: string, secrets: readonly string[]): string {
  const hideValue = (all: string, name: string, separator: string, value: string): string =>
    isSecretName(unescapeUrl(name), secrets) ? name + separator + stars(value) : all;
  return text
    .replace(HEADER, hideValue)
    .replace(TARGET, (target) => target.replace(USER_INFO, stars).replace(PARAMETER, hideValue))
    .replace(GRANT, (_, name: string, value: string) => name + stars(value));
}

export function hideInBytes(bytes: Uint8Array, secrets: readonly string[]): Uint8Array {
  return Buffer.from(hideInText(asBuffer(bytes).toString('latin1'), secrets), 'latin1');
}

/** Hides credentials in chunks as they come. A name precedes its value, so nothing need be held back. */
export class CredentialFilter {
  private readonly secrets: readonly string[];
  /** By connection and direction: the line that the last chunk ended in. */
  private readonly lines = new Map<string, string>();

  constructor(secrets: readonly string[]) {
    this.secrets = secrets;
  }

  hide(chunk: Chunk): Chunk {
    const key = `${chunk.connection} ${chunk.from}`;
    const before = this.lines.get(key) ?? '';
    const text = before + asBuffer(chunk.bytes).toString('latin1');
    const line = text.slice(Math.max(0, text.lastIndexOf('\r\n')));
    // A very long line is known by its start, and what comes next follows on from its end.
    const half = LONGEST_LINE / 2;
    this.lines.set(key, line.length > LONGEST_LINE ? line.slice(0, half) + line.slice(-half) : line);
    return { ...chunk, bytes: Buffer.from(hideInText(text, this.secrets).slice(before.length), 'latin1') };
  }

  forget(connection: number | undefined): void {
    for (const from of ['client', 'device', undefined]) this.lines.delete(`${connection} ${from}`);
  }
}
