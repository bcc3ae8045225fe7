import type { Dialect, DialectEntry } from '../../model/dialect.ts';
import { lotusOptions } from './options.ts';

/** Specified by its generator and the manual beside it: https://github.com/tzijnge/LotusRpc */
export const lotusEntry: DialectEntry = {
  name: 'lotus',
  title: 'LotusRPC',
  extensions: ['.yaml', '.yml'],
  recognises: (text: string): boolean =>
    /(^|[\s{,])["']?(services|structs|enums)["']? ?:(\s|\[)/.test(text) && /\bname["']? ?:/.test(text),
  protocols: ['lotus', 'lotus-0.10', 'lotus-0.9'],
  options: lotusOptions,
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).lotus,
};
