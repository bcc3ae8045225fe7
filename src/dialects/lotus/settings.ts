import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { type Data, get } from './data.ts';
import { Mapping } from './mapping.ts';
import { HEADER_SIZE, WIRE_1_0, type Wire } from './wires.ts';

export interface DeviceSettings {
  readonly version: string;
  readonly hashLength: number;
  readonly embedsDefinition: boolean;
  readonly rxBufferSize: number;
  readonly txBufferSize: number;
}

const TOP_KEYS = ['name', 'services', 'settings', 'structs', 'enums', 'constants', 'user_settings'];
/** Up to 0.10 these stood at the top level. */
const OLD_KEYS = [
  'namespace',
  'version',
  'rx_buffer_size',
  'tx_buffer_size',
  'definition_hash_length',
  'embed_definition',
];
const BYTE_TYPES = ['uint8_t', 'int8_t', 'char', 'char8_t', 'unsigned char', 'signed char', 'etl::byte', 'std::byte'];
const FULL_HASH = 64;
const DEFAULT_BUFFER_SIZE = 256;

export function isOldForm(root: Data): boolean {
  return !get(root, 'settings') && OLD_KEYS.some((key) => get(root, key));
}

/** Reads the settings of either form, and checks the keys of the top level, which depend on the form. */
export function readSettings(top: Mapping, wire: Wire, diagnostics: Diagnostics): DeviceSettings {
  const isOld = isOldForm(top.node);
  const node = top.get('settings');
  for (const { key, location, message, hint } of isOld ? [] : top.unknownKeys(TOP_KEYS)) {
    if (OLD_KEYS.includes(key)) diagnostics.error(location, message, 'Move it under settings.');
    else if (node || top.get('user_settings')) diagnostics.error(location, message, hint);
    // With no settings at all it may be an old file, in which any key is allowed.
    else if (wire === WIRE_1_0) diagnostics.warning(location, `${message}, which LotusRPC 1.0 refuses`, hint);
  }
  const settings = node ? new Mapping(node, 'settings block', [...OLD_KEYS, 'byte_type'], diagnostics) : top;
  const smallestBuffer = isOld ? 1 : HEADER_SIZE;
  settings.name('namespace');
  if (node) settings.choice('byte_type', BYTE_TYPES);
  return {
    version: settings.text('version') ?? '',
    hashLength: settings.integer('definition_hash_length', 0, FULL_HASH) ?? FULL_HASH,
    embedsDefinition: settings.flag('embed_definition') ?? false,
    rxBufferSize: settings.integer('rx_buffer_size', smallestBuffer) ?? DEFAULT_BUFFER_SIZE,
    txBufferSize: settings.integer('tx_buffer_size', smallestBuffer) ?? DEFAULT_BUFFER_SIZE,
  };
}
