import type { Dialect, DialectEntry } from '../../model/dialect.ts';
import type { OptionTable } from '../../model/options.ts';

export const zserioOptions = {
  param: { kind: 'text', many: true, describe: 'a parameter of the outermost zserio type, as NAME=VALUE' },
} as const satisfies OptionTable;

export const zswagOptions = {
  openapi: { kind: 'location', describe: "zswag's OpenAPI document, as a file or a URL" },
  'openapi-server': { kind: 'integer', min: 0, describe: "which of that document's servers to call, from 0" },
} as const satisfies OptionTable;

/** What neither C nor the other schema languages have. */
const OWN_SYNTAX = [
  /^[ \t]*(zserio_compatibility_version\b|(subtype|instantiate|bitmask|pubsub|sql_table|rule_group) +[\w.])/m,
  /^[ \t]*(import +[\w.]+\.(\*|[A-Z]\w*);|choice +\w+ *[<(]|enum +(bit:\d+|u?int\d+|var\w+) +\w)/m,
];
const PACKAGE = /^[ \t]*package +[\w.]+;/m;
const STRUCT = /^[ \t]*struct +\w/m;

export const zserioEntry: DialectEntry = {
  name: 'zserio',
  title: 'zserio',
  extensions: ['.zs'],
  recognises: (text) => OWN_SYNTAX.some((pattern) => pattern.test(text)) || (PACKAGE.test(text) && STRUCT.test(text)),
  protocols: ['zswag'],
  options: { ...zserioOptions, ...zswagOptions },
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).zserio,
};
