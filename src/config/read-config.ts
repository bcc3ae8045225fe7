import { basename } from 'node:path';
import { ValueError } from '../model/errors.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import type { Option } from '../model/options.ts';
import { getField } from '../model/value.ts';
import { checkShape, isScalarOf } from '../syntax/check-shape.ts';
import { Diagnostics } from '../syntax/diagnostics.ts';
import { readSource, type Warn } from '../syntax/read-source.ts';
import {
  entriesOf,
  entryOf,
  isNull,
  parseYamlDocument,
  type YamlEntry,
  type YamlNode,
  type YamlScalar,
} from '../syntax/yaml.ts';
import { configShape, valueShape } from './config-shape.ts';
import { type ConfigFile, type Entry, type Layer, originOf } from './layer.ts';
import { isLrpccConfig, readLrpccSettings } from './lrpcc-config.ts';
import { parseOptionValue, type SettingValue } from './option-value.ts';
import { SETTINGS } from './options.ts';
import { besideFile } from './paths.ts';

const NOT_A_PATH = /^([a-z][a-z\d+.-]+:|COM\d+$|\\\\)/i;

function readValue(option: Option, { text, location }: YamlScalar, diagnostics: Diagnostics): SettingValue {
  try {
    const value = parseOptionValue(option, text);
    const isPath = option.kind === 'path' || (option.kind === 'location' && !NOT_A_PATH.test(text));
    return isPath ? besideFile(location.source.path, text) : value;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    diagnostics.error(location, error.reason, error.hint);
    return text;
  }
}

function readLayer(node: YamlNode, diagnostics: Diagnostics): Layer {
  const layer = new Map<string, Entry>();
  for (const { key, value } of entriesOf(node)) {
    const option = getField(SETTINGS, key.text);
    if (!option || isNull(value)) continue;
    const scalars = (value.kind === 'list' ? value.items : [value]) as YamlScalar[];
    const values = scalars.map((scalar) => readValue(option, scalar, diagnostics));
    layer.set(key.text, { value: option.many ? values : (values[0] as SettingValue), origin: originOf(key) });
  }
  return layer;
}

/** Most configs are: known keys, each with values of the right kind. */
function isPlainlyValid(node: YamlNode, isRoot: boolean): boolean {
  const isValid = ({ key, value }: YamlEntry): boolean => {
    if (isRoot && key.text === 'profiles') {
      return value.kind === 'map' && value.entries.every((profile) => isPlainlyValid(profile.value, false));
    }
    const option = getField(SETTINGS, key.text);
    const items = option?.many && value.kind === 'list' ? value.items : [value];
    return option !== undefined && items.every((item) => isScalarOf(item, valueShape(option)));
  };
  return node.kind === 'map' && node.entries.every(isValid);
}

/** Reads a config of rpcc's or of lrpcc's. */
export function readConfig(path: string, warn: Warn): Omit<ConfigFile, 'isNamed'> {
  const diagnostics = new Diagnostics(warn);
  const isForLrpcc = /^lrpcc\./i.test(basename(path));
  const options = { limits: DEFAULT_LIMITS, allowRepeatedKeys: isForLrpcc };
  const document = parseYamlDocument(readSource(path, warn), diagnostics, options);
  const root = basename(path) === 'package.json' ? entryOf(document, 'rpcc') : document;
  if (!root || isNull(root)) return { path, settings: new Map(), profiles: new Map() };
  if (isForLrpcc || isLrpccConfig(root)) {
    return { path, settings: readLrpccSettings(root, diagnostics), profiles: new Map() };
  }
  if (!isPlainlyValid(root, true)) checkShape(root, configShape(), diagnostics);
  diagnostics.throwIfErrors();
  const profileEntries = entriesOf(entryOf(root, 'profiles'));
  const settings = readLayer(root, diagnostics);
  const profiles = new Map(profileEntries.map(({ key, value }) => [key.text, readLayer(value, diagnostics)]));
  diagnostics.throwIfErrors();
  return { path, settings, profiles };
}
