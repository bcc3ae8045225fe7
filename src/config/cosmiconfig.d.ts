import type { OptionsSync, PublicExplorerSync } from 'cosmiconfig';

// The package ships this class without its declaration.
declare module 'cosmiconfig/dist/ExplorerSync.js' {
  export const ExplorerSync: new (options: Partial<OptionsSync> & { moduleName: string }) => PublicExplorerSync;
}
