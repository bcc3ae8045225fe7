import type { Dialect, DialectEntry } from '../../model/dialect.ts';
import { zserioOptions, zswagOptions } from './options.ts';

/** What neither C nor the other schema languages have. */
const OWN_SYNTAX = [
  /^[ \t]*(zserio_compatibility_version\b|(subtype|instantiate|bitmask|pubsub|sql_table|rule_group) +[\w.])/m,
  /^[ \t]*(import +[\w.]+\.(\*|[A-Z]\w*);|choice +\w+ *[<(]|enum +(bit:\d+|u?int\d+|var\w+) +\w)/m,
];
const PACKAGE = /^[ \t]*package +[\w.]+;/m;
const STRUCT = /^[ \t]*struct +\w/m;

/**
 * The specification: https://zserio.org/doc/ZserioLanguageOverview.html
 * Its services over HTTP: https://github.com/ndsev/zswag
 */
export const zserioEntry: DialectEntry = {
  name: 'zserio',
  title: 'zserio',
  extensions: ['.zs'],
  recognises: (text) => OWN_SYNTAX.some((pattern) => pattern.test(text)) || (PACKAGE.test(text) && STRUCT.test(text)),
  protocols: ['zswag'],
  readsUrl: true,
  options: { ...zserioOptions, ...zswagOptions },
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).zserio,
};
