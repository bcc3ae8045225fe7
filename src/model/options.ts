/** Declares a flag. The key in its table is the flag's name, and also its name in a config. */
export interface Option {
  /** A `path` in a config is relative to that file; a `location` is a path or a URL; a `duration` is read into ms. */
  readonly kind: 'flag' | 'text' | 'integer' | 'number' | 'duration' | 'path' | 'location';
  /** One line of help, in lower case and without a full stop. */
  readonly describe: string;
  /** A single letter. */
  readonly alias?: string;
  /** It may be given several times. */
  readonly many?: boolean;
  readonly choices?: readonly string[];
  readonly min?: number;
  readonly max?: number;
  readonly default?: string | number | boolean;
  /** Its value may hold credentials, and is never shown. */
  readonly secret?: boolean;
  /** What rpcc does with the file, command or URL that it names. That decides whether a found config may set it. */
  readonly access?: 'read' | 'write' | 'run' | 'connect';
  /** For each value that makes rpcc write a file, the setting that names the file. */
  readonly writesTo?: Readonly<Record<string, string>>;
}

export type OptionTable = Readonly<Record<string, Option>>;

/** Options that a config can hold. A path or a location among them does not compile without its `access`. */
export type SettingTable = Readonly<
  Record<string, Option & ({ kind: Exclude<Option['kind'], 'path' | 'location'> } | Required<Pick<Option, 'access'>>)>
>;

type Single<O extends Option> = O extends { choices: readonly (infer Choice)[] }
  ? Choice
  : O['kind'] extends 'flag'
    ? boolean
    : O['kind'] extends 'integer' | 'number' | 'duration'
      ? number
      : string;

export type OptionValue<O extends Option> = O extends { many: true }
  ? readonly Single<O>[]
  : O extends { default: string | number | boolean }
    ? Single<O>
    : Single<O> | undefined;

export type OptionValues<T extends OptionTable> = { readonly [Name in keyof T]: OptionValue<T[Name]> };

/** Checked settings from flags, variables and config. A module reads the table that it declared. */
export interface Settings {
  read<T extends OptionTable>(table: T): OptionValues<T>;
}

/** Settings from values that are already checked; the tables' defaults fill in the rest. */
export function settingsOf(values: Readonly<Record<string, unknown>> = {}): Settings {
  return {
    read<T extends OptionTable>(table: T): OptionValues<T> {
      const entries = Object.entries(table).map(([name, option]) => [
        name,
        values[name] ?? option.default ?? (option.many ? [] : undefined),
      ]);
      return Object.fromEntries(entries) as OptionValues<T>;
    },
  };
}
