import { ValueError } from './errors.ts';
import type { OptionTable, OptionValues } from './options.ts';
import { settingsOf } from './options.ts';

const MIB = 1024 * 1024;

/** Bounds on what a device or a file can make rpcc allocate. */
export const limitOptions = {
  'max-message-size': { kind: 'integer', min: 1, default: 32 * MIB, describe: 'most bytes in one message' },
  'max-list-length': { kind: 'integer', min: 0, default: 1_000_000, describe: 'most items in one list' },
  'max-map-size': { kind: 'integer', min: 0, default: 1_000_000, describe: 'most pairs in one map' },
  'max-items': { kind: 'integer', min: 0, default: 2_000_000, describe: 'most items in all lists and maps of a value' },
  'max-depth': { kind: 'integer', min: 1, max: 1000, default: 200, describe: 'deepest nesting of a value or schema' },
  'max-expansion': {
    kind: 'integer',
    min: 1,
    default: 100_000,
    describe: 'most nodes that YAML aliases or templates may expand to',
  },
  'max-unpacked-size': {
    kind: 'integer',
    min: 1,
    default: 64 * MIB,
    describe: 'most bytes that xz, gzip or the * lines of a dump may yield',
  },
} as const satisfies OptionTable;

export type Limits = OptionValues<typeof limitOptions>;

export const DEFAULT_LIMITS: Limits = settingsOf().read(limitOptions);

/** The hint for an error that a limit caused. */
export function limitHint(name: keyof Limits): string {
  return `If that is intended, raise --${name}.`;
}

/** The refusal to encode a message of `length` bytes. */
export function oversizeError(length: number, most: number): ValueError {
  return new ValueError(`${length} bytes pass the limit of ${most}`, { hint: limitHint('max-message-size') });
}
