import type { Dialect, DialectEntry } from '../../model/dialect.ts';

/** simple-rpc shares the extension. Its namespace has no braces, and only it has `%%` lines. */
const FIRST_WORDS = /^[\s;]*(?:(?:option|type|enum|rpc)\s|namespace\s+[^\s{]+\s*\{)/;

/** Specified only by its generator: https://github.com/chakrit/rpc */
export const chakritEntry: DialectEntry = {
  name: 'chakrit',
  title: 'chakrit/rpc',
  extensions: ['.rpc'],
  recognises: (text: string): boolean => !/^%%$/m.test(text) && FIRST_WORDS.test(text.replace(/\/\/.*/g, '')),
  protocols: [],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).chakrit,
};
