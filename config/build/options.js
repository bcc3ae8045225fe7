/** What every run of esbuild has in common. `$host` is the loader's. */
export const COMMON = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  write: false,
  metafile: true,
  legalComments: 'none',
  define: { 'import.meta.url': '$host.url' },
  logLevel: 'warning',
};
