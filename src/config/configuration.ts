import { RpccError, ValueError } from '../model/errors.ts';
import type { Option, OptionTable, OptionValues, Settings } from '../model/options.ts';
import type { Warn } from '../syntax/read-source.ts';
import { quote } from '../text/escape.ts';
import { suggest } from '../text/suggest.ts';
import { parseBool } from '../values/scalars.ts';
import { findConfig, findLrpccConfig } from './find-config.ts';
import type { ConfigFile, Entry, Layer } from './layer.ts';
import { parseOptionValue, type SettingValue } from './option-value.ts';
import { SETTINGS, schemaOptions, selectorOptions } from './options.ts';
import { packageFile, shortPath } from './paths.ts';
import { distrust } from './trust.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Flags by name, each with its texts in the order given. */
export type Flags = ReadonlyMap<string, readonly string[]>;

function entryFrom(option: Option, texts: readonly string[], origin: string): Entry {
  try {
    const values = texts.map((text) => parseOptionValue(option, text));
    return { value: option.many ? values : (values.at(-1) as SettingValue), origin };
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new RpccError('usage', `${origin}: ${error.reason}`, error);
  }
}

const variableOf = (name: string): string => `RPCC_${name.toUpperCase().replaceAll('-', '_')}`;

const thrower = (error: Error) => (): never => {
  throw error;
};

/** The variables that hold a setting, by the setting's name. */
function variablesIn(env: Environment): Map<string, string> {
  const names = Object.keys(env).flatMap(
    (key) => /^RPCC_(.+)/i.exec(key)?.[1]?.toLowerCase().replaceAll('_', '-') ?? [],
  );
  const known = names.filter((name) => Object.hasOwn(SETTINGS, name) || Object.hasOwn(selectorOptions, name));
  const pairs = known.map((name) => [name, env[variableOf(name)] ?? ''] as const);
  return new Map(pairs.filter(([, text]) => text !== ''));
}

/** `--demo` and `--config` are flags, so no variable may put another config in their place, or a real device in the demo's. */
function withoutOutranked(env: Environment, flags: Flags): Environment {
  const isDemo = parseBool(flags.get('demo')?.at(-1)) === true;
  if (isDemo && flags.has('config')) throw new RpccError('usage', '--demo and --config exclude each other');
  const outranked = isDemo ? ['url', 'profile', ...Object.keys(schemaOptions)] : flags.has('config') ? ['demo'] : [];
  return outranked.length === 0
    ? env
    : { ...env, ...Object.fromEntries(outranked.map((name) => [variableOf(name), undefined])) };
}

/** Settings in their order of rank: flag, variable, profile, config, default. */
export class Configuration implements Settings {
  readonly file: ConfigFile | undefined;
  readonly env: Environment;
  private readonly flags: Map<string, readonly string[]>;
  private readonly variables: ReadonlyMap<string, string>;
  private readonly layers: readonly Layer[];

  constructor(flags: Flags, env: Environment, file?: ConfigFile) {
    this.flags = new Map(flags);
    this.env = env;
    this.variables = variablesIn(env);
    this.file = file;
    const [profile] = (this.given('profile', selectorOptions.profile)?.value as string[] | undefined) ?? [];
    this.layers = [...(profile === undefined ? [] : [this.profileLayer(profile)]), ...(file ? [file.settings] : [])];
  }

  /** Finds and reads the config that the flags and variables call for. */
  static async load(flags: Flags, variables: Environment, warn: Warn): Promise<Configuration> {
    const env = withoutOutranked(variables, flags);
    const bare = new Configuration(new Map([...flags].filter(([name]) => name !== 'profile')), {
      ...env,
      RPCC_PROFILE: undefined,
    });
    const { config, demo } = bare.read(selectorOptions);
    const named = demo ? shortPath(packageFile('config/demo/rpcc.config.yaml')) : config;
    // A config far below is no likely companion of a schema that the user named.
    const path = named ?? findConfig() ?? findLrpccConfig(!bare.entry('schema')) ?? (env.LRPCC_CONFIG || undefined);
    if (path === undefined) return new Configuration(flags, env);
    const { readConfig } = await import('./read-config.ts');
    return new Configuration(flags, env, { ...readConfig(path, warn), isNamed: named !== undefined });
  }

  /** To look at, also where it may not be used. To connect, read `urlOptions`. */
  get url(): string | undefined {
    return this.entry('url')?.value as string | undefined;
  }

  /** A setting that may not be used throws when it is taken from the result. */
  read<T extends OptionTable>(table: T): OptionValues<T> {
    const values: Record<string, unknown> = Object.create(null);
    for (const name in table) {
      const option = table[name] as Option;
      const entry = this.entry(name, option);
      const refusal = entry && (entry.refusal ?? distrust(name, this));
      if (refusal) Object.defineProperty(values, name, { get: thrower(refusal) });
      else values[name] = entry?.value ?? option.default ?? (option.many ? [] : undefined);
    }
    return values as OptionValues<T>;
  }

  /** Throws for a flag or variable that does not fit its option, even if nothing is going to read it. */
  check(table: OptionTable): void {
    for (const name of [...this.flags.keys(), ...this.variables.keys()]) {
      if (Object.hasOwn(table, name)) this.given(name, table[name] as Option);
    }
  }

  /** A setting with its origin, to look at and not to act on; undefined if it has only its default. */
  entry(name: string, option = SETTINGS[name] as Option): Entry | undefined {
    return this.given(name, option) ?? this.layers.find((layer) => layer.has(name))?.get(name);
  }

  /** The same, with further flags on top. */
  with(flags: Flags): Configuration {
    return new Configuration(new Map([...this.flags, ...flags]), this.env, this.file);
  }

  /** 0 for a flag, and more for each source that gives way to the one before. */
  rankOf(name: string): number {
    const sources = [this.flags.has(name), this.variables.has(name), ...this.layers.map((layer) => layer.has(name))];
    return [...sources, true].indexOf(true);
  }

  isFromFile(name: string): boolean {
    return !this.flags.has(name) && !this.variables.has(name) && this.layers.some((layer) => layer.has(name));
  }

  hasFlag(name: string): boolean {
    return this.flags.has(name);
  }

  /** Forgets a flag that turned out to be a function's parameter. */
  dropFlag(name: string): void {
    this.flags.delete(name);
  }

  private given(name: string, option: Option): Entry | undefined {
    const texts = this.flags.get(name);
    if (texts) return entryFrom(option, texts, `--${name}`);
    const text = this.variables.get(name);
    return text ? entryFrom(option, [text], variableOf(name)) : undefined;
  }

  private profileLayer(name: string): Layer {
    const { path, profiles } = this.file ?? {};
    const layer = profiles?.get(name);
    if (layer) return layer;
    const reason = path
      ? `${path} has no profile ${quote(name)}`
      : `no config was found to hold the profile ${quote(name)}`;
    const hint = suggest(name, profiles?.keys() ?? []) ?? 'Add it under the key profiles of rpcc.config.yaml.';
    throw new RpccError('usage', reason, { hint });
  }
}
