// The C library of Linux, through the addon of Koffi: https://koffi.dev
import { attempt } from '../../syntax/files.ts';
import { loadNative } from './native.ts';

type Argument = number | bigint | ArrayBufferView | null;
type CFunction = (...parameters: Argument[]) => unknown;

interface Koffi {
  load(path: null): { func(prototype: string): CFunction; symbol(name: string): bigint };
  errno(): number;
}

// A thread's handle, its argument and its result are all as wide as a pointer.
const PROTOTYPES = {
  flock: 'int flock(int, int)',
  ioctl: 'int ioctl(int, unsigned long, void *)',
  tcflush: 'int tcflush(int, int)',
  strerror: 'const char *strerror(int)',
  pthread_create: 'int pthread_create(void *, void *, void *, uintptr_t)',
  pthread_tryjoin_np: 'int pthread_tryjoin_np(uintptr_t, void *)',
  pthread_cancel: 'int pthread_cancel(uintptr_t)',
  pthread_detach: 'int pthread_detach(uintptr_t)',
} as const;

export interface Libc {
  /** Gives the function's result, and throws in the system's words if that is -1. */
  call(name: keyof typeof PROTOTYPES, ...parameters: Argument[]): number;
  addressOf(name: string): bigint;
  errorOf(errno: number): Error;
}

/** These share the numbers and layouts in `termios.ts`, and are little-endian. */
const ARCHITECTURES = ['x64', 'arm64', 'arm'];

function libcOf(koffi: Koffi): Libc {
  const library = koffi.load(null);
  const functions: Record<string, CFunction> = {};
  const declared = (name: keyof typeof PROTOTYPES): CFunction => (functions[name] ??= library.func(PROTOTYPES[name]));
  const errorOf = (errno: number): Error => Object.assign(new Error(`${declared('strerror')(errno)}`), { errno });
  return {
    call(name: keyof typeof PROTOTYPES, ...parameters: Argument[]): number {
      const result = declared(name)(...parameters) as number;
      if (result === -1) throw errorOf(koffi.errno());
      return result;
    },
    addressOf: (name) => library.symbol(name),
    errorOf,
  };
}

let libc: Libc | undefined;

/** There is none on other systems, or where optional packages were left out. */
export function linuxLibc(): Libc | undefined {
  const { platform, arch } = process;
  if (platform !== 'linux' || !ARCHITECTURES.includes(arch)) return undefined;
  // The package `koffi` itself would start a compiler where it has no build, so only the builds are installed.
  const name = `@koromix/koffi-linux-${arch}`;
  libc ??= attempt(() => libcOf(loadNative<Koffi>(`${name}/linux_${arch}/koffi.node`, (load) => load(name))));
  return libc;
}
