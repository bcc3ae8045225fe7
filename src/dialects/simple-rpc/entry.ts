import type { Dialect, DialectEntry } from '../../model/dialect.ts';
import { simpleRpcOptions } from './options.ts';

/** chakrit/rpc shares the extension, and opens its namespaces with a brace. */
const FIRST_WORDS = /^[\s;]*(?:(?:struct|service|abstract)\b|namespace\s+(?![^\s{]+\s*\{))/;

/** Specified only by its generator and runtime: https://github.com/santazhang/simple-rpc */
export const simpleRpcEntry: DialectEntry = {
  name: 'simple-rpc',
  title: 'simple-rpc',
  extensions: ['.rpc'],
  recognises: (text: string): boolean =>
    /^%%$/m.test(text) || FIRST_WORDS.test(text.replace(/\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g, '')),
  protocols: [],
  readsUrl: true,
  options: simpleRpcOptions,
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).simpleRpc,
};
