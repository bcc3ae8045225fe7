import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';

let host: { readonly load: NodeJS.Require; readonly isAlpine: boolean } | undefined;

/**
 * Loads a package's addon. Its build for glibc, if the caller knows the file, is opened directly; the package's own
 * search in `loader` is slower, but also knows other C libraries and local builds.
 */
export function loadNative<T>(glibcBuild: string | undefined, loader: (load: NodeJS.Require) => T): T {
  host ??= { load: createRequire(import.meta.url), isAlpine: existsSync('/etc/alpine-release') };
  const { load, isAlpine } = host;
  if (glibcBuild && !isAlpine) {
    try {
      const path = load.resolve
        .paths(glibcBuild)
        ?.map((folder) => `${folder}/${glibcBuild}`)
        .find(existsSync);
      const module = { exports: {} };
      process.dlopen(module, path ?? load.resolve(glibcBuild));
      return module.exports as T;
    } catch {
      // The loader has its turn.
    }
  }
  return loader(load);
}
