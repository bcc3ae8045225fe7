import type { RpccError } from '../model/errors.ts';
import { positionOf } from '../model/source.ts';
import type { YamlNode } from '../syntax/yaml.ts';
import type { SettingValue } from './option-value.ts';

/** One setting, from one place. */
export interface Entry {
  readonly value: SettingValue | readonly SettingValue[];
  /** For people: `--baud`, `RPCC_BAUD`, `rpcc.config.yaml:3`. */
  readonly origin: string;
  /** Thrown when something wants to use the setting. Commands that do not need it still work. */
  readonly refusal?: RpccError | undefined;
}

export const originOf = ({ location }: YamlNode): string => `${location.source.path}:${positionOf(location).line}`;

export type Layer = ReadonlyMap<string, Entry>;

export interface ConfigFile {
  readonly path: string;
  /** The user chose it, where any other was only found. */
  readonly isNamed: boolean;
  readonly settings: Layer;
  readonly profiles: ReadonlyMap<string, Layer>;
}
