import type { Fault } from '../../model/errors.ts';

export const UNKNOWN_ID: Fault = {
  name: 'ENOENT',
  code: 2,
  text: 'no function has this id',
  hint: "The ids probably come from another run of the generator than the server's. Name the server's own with --ids.",
};

export const NO_ID: Fault = { name: 'EINVAL', code: 22 };

/** Linux's numbers, whatever system rpcc runs on: they are the server's. */
const ERRNO = {
  EIO: 5,
  EPERM: 1,
  EINTR: 4,
  ENXIO: 6,
  E2BIG: 7,
  EBADF: 9,
  EAGAIN: 11,
  ENOMEM: 12,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  EEXIST: 17,
  ENODEV: 19,
  ENOSPC: 28,
  EROFS: 30,
  EPIPE: 32,
  EDOM: 33,
  ERANGE: 34,
  ENOSYS: 38,
  EPROTO: 71,
  EOVERFLOW: 75,
  ENOTSUP: 95,
  ENOTCONN: 107,
  ETIMEDOUT: 110,
  EALREADY: 114,
  ECANCELED: 125,
} as const;

export const FAULTS: readonly Fault[] = [
  ...Object.entries(ERRNO).map(([name, code]) => ({ name, code })),
  UNKNOWN_ID,
  NO_ID,
];

export function faultOf(code: number): Fault {
  return FAULTS.find((fault) => fault.code === code) ?? { name: 'error', code };
}

/** Never 0, which would be success. */
export function codeOf(fault: Fault | undefined): number {
  return fault?.code || (FAULTS.find(({ name }) => name === fault?.name)?.code ?? ERRNO.EIO);
}
