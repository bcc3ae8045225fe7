import type { Dialect, DialectEntry } from '../../model/dialect.ts';

/** The specification: https://datatracker.ietf.org/doc/draft-devault-bare/ */
export const bareEntry: DialectEntry = {
  name: 'bare',
  title: 'BARE',
  extensions: ['.bare'],
  recognises: (text: string): boolean => /^[ \t]*type[ \t]+[A-Z]\w*[ \t]+[\w{([]/m.test(text),
  protocols: [],
  import: async (): Promise<Dialect> => (await import('./dialect.ts')).bare,
};
