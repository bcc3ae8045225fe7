import { existsSync } from 'node:fs';
import { RpccError, ValueError } from '../model/errors.ts';
import type { Option } from '../model/options.ts';
import { getField } from '../model/value.ts';
import type { Diagnostics } from '../syntax/diagnostics.ts';
import { entriesOf, entryOf, isNull, type YamlNode, type YamlScalar } from '../syntax/yaml.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { parseBool } from '../values/scalars.ts';
import { type Entry, type Layer, originOf } from './layer.ts';
import { parseOptionValue } from './option-value.ts';
import { SETTINGS } from './options.ts';
import { besideFile } from './paths.ts';

/** A setting of rpcc's with its text; nothing where the key has no counterpart. */
type Translate = (text: string, file: string) => readonly [name: string, text: string] | undefined;

const PARITIES: Readonly<Record<string, string>> = { N: 'none', E: 'even', O: 'odd', M: 'mark', S: 'space' };

const as =
  (name: string): Translate =>
  (text: string): [string, string] => [name, text];
const flowControl =
  (kind: string): Translate =>
  (text: string): [string, string] | undefined =>
    parseBool(text) ? ['flow-control', kind] : undefined;
const ignore: Translate = (): undefined => undefined;

/** lrpcc's releases disagree on whether the path is relative to the config or to the working directory. */
function definitionPath(path: string, file: string): string {
  const beside = besideFile(file, path);
  return existsSync(beside) || !existsSync(path) ? beside : path;
}

const TOP_LEVEL_KEYS: Readonly<Record<string, Translate>> = {
  definition_url: (text: string, file: string): [string, string] => ['schema', definitionPath(text, file)],
  definition_from_server: as('definition-from-server'),
  check_server_version: as('version-check'),
  transport_type: ignore,
  log_level: ignore,
};

const PYSERIAL_KEYS: Readonly<Record<string, Translate>> = {
  port: as('url'),
  baudrate: as('baud'),
  bytesize: as('data-bits'),
  parity: (text: string): [string, string] => ['parity', getField(PARITIES, text) ?? text],
  stopbits: (text: string): [string, string] => ['stop-bits', text.replace(/\.0$/, '')],
  timeout: as('timeout'),
  xonxoff: flowControl('software'),
  rtscts: flowControl('hardware'),
  dsrdtr: ignore,
  write_timeout: ignore,
  inter_byte_timeout: ignore,
  exclusive: ignore,
};

export function isLrpccConfig(root: YamlNode): boolean {
  return entryOf(root, 'transport_type') !== undefined;
}

function translateAll(
  node: YamlNode,
  keys: Readonly<Record<string, Translate>>,
  layer: Map<string, Entry>,
  diagnostics: Diagnostics,
): void {
  if (node.kind !== 'map') diagnostics.error(node.location, `expected a mapping, got a ${node.kind}`);
  for (const { key, value } of entriesOf(node)) {
    const translate = getField(keys, key.text);
    if (key.text === 'transport_params' || isNull(value)) continue;
    if (!translate) {
      diagnostics.warning(key.location, `the key ${quote(key.text)} is ignored`, suggest(key.text, Object.keys(keys)));
    } else if (value.kind !== 'scalar') {
      diagnostics.error(value.location, `expected one value, got a ${value.kind}`);
    } else {
      const [name, text = ''] = translate(value.text, key.location.source.path) ?? [];
      try {
        if (name) layer.set(name, { value: parseOptionValue(SETTINGS[name] as Option, text), origin: originOf(key) });
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        diagnostics.error(value.location, error.reason, error.hint);
      }
    }
  }
}

function pluginEntry(type: YamlScalar): Entry {
  const origin = originOf(type);
  const message = `${origin}: the transport ${quote(type.text)} is a Python plug-in, which rpcc does not run`;
  const hint =
    'Pass --url exec:COMMAND for a program that relays the bytes on its standard input and output,\n' +
    'or --url tcp://HOST:PORT for a bridge.';
  return { value: `lrpcc_${type.text}.py`, origin, refusal: new RpccError('usage', message, { hint }) };
}

/** The settings that an `lrpcc.config.yaml` amounts to. */
export function readLrpccSettings(root: YamlNode, diagnostics: Diagnostics): Layer {
  const layer = new Map<string, Entry>();
  const type = entryOf(root, 'transport_type');
  const params = entryOf(root, 'transport_params');
  if (type?.kind === 'scalar' && type.text !== 'serial') {
    layer.set('url', pluginEntry(type));
  } else {
    const origin = `${root.location.source.path} (pyserial's default)`;
    layer.set('baud', { value: 9600, origin }).set('timeout', { value: 0, origin });
    if (params) translateAll(params, PYSERIAL_KEYS, layer, diagnostics);
  }
  translateAll(root, TOP_LEVEL_KEYS, layer, diagnostics);
  diagnostics.throwIfErrors();
  return layer;
}
