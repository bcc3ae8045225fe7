import type { Diagnostic } from './source.ts';
import { formatPath, type PathStep, type Value } from './value.ts';

const EXIT_STATUS = { device: 1, decode: 1, usage: 2, value: 2, source: 2, connection: 3, timeout: 4 } as const;

export type ErrorCode = keyof typeof EXIT_STATUS;

interface ErrorDetails {
  /** What to do about it, in whole sentences. */
  readonly hint?: string | undefined;
  readonly cause?: unknown;
}

/** Every failure that rpcc expects. The message is a lower-case clause: where, what was expected, what came. */
export class RpccError extends Error {
  readonly code: ErrorCode;
  hint: string | undefined;

  constructor(code: ErrorCode, message: string, { hint, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.hint = hint;
  }

  get exitStatus(): number {
    return EXIT_STATUS[this.code];
  }
}

/** A schema, config or other text file is wrong. Holds all of its faults. */
export class SourceError extends RpccError {
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super('source', diagnostics.find(({ severity }) => severity === 'error')?.message ?? 'the file has errors');
    this.diagnostics = diagnostics;
  }
}

/** A fault inside a value. Each enclosing level adds its step with `within` as the error passes. */
export abstract class FieldError extends RpccError {
  readonly path: PathStep[] = [];
  readonly reason: string;

  constructor(code: ErrorCode, reason: string, details?: ErrorDetails) {
    super(code, reason, details);
    this.reason = reason;
  }

  within(step: PathStep): this {
    this.path.unshift(step);
    this.message = this.describe();
    return this;
  }

  protected abstract describe(): string;
}

/** For `catch (error) { throw within(error, field.name); }`; other errors pass unchanged. */
export function within(error: unknown, step: PathStep): unknown {
  return error instanceof FieldError ? error.within(step) : error;
}

/** A value does not fit its type, or cannot be encoded. */
export class ValueError extends FieldError {
  constructor(reason: string, details?: ErrorDetails) {
    super('value', reason, details);
  }

  protected describe(): string {
    return `${formatPath(this.path)}: ${this.reason}`;
  }
}

interface DecodeDetails extends ErrorDetails {
  /** The bytes ended too soon; more of them might make a value. */
  readonly incomplete?: boolean;
}

/** Bytes do not fit their type. */
export class DecodeError extends FieldError {
  readonly incomplete: boolean;
  /** In bits from the start of the bytes that were handed to the decoder. */
  bitOffset: number;

  constructor(reason: string, bitOffset: number, details: DecodeDetails = {}) {
    // Looking for frames in noise raises these by the thousand, and nobody reads their stacks.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super('decode', reason, details);
    Error.stackTraceLimit = stackTraceLimit;
    this.bitOffset = bitOffset;
    this.incomplete = details.incomplete ?? false;
    this.message = this.describe();
  }

  /** Moves the position by `bytes`, when the decoder saw a part of something larger, or more than the frame. */
  shift(bytes: number): this {
    this.bitOffset += bytes * 8;
    this.message = this.describe();
    return this;
  }

  protected describe(): string {
    const byte = Math.floor(this.bitOffset / 8);
    const bit = this.bitOffset % 8 === 0 ? '' : ` (bit ${this.bitOffset})`;
    return `at byte ${byte}${bit}${this.path.length > 0 ? `, in ${formatPath(this.path)}` : ''}: ${this.reason}`;
  }
}

/** An error as a device reports it. */
export interface Fault {
  /** The protocol's name for it, such as `UnknownService` or `NOT_FOUND`. */
  readonly name: string;
  readonly code?: number | undefined;
  /** The device's own words, or the protocol's account of the error. */
  readonly text?: string | undefined;
  readonly hint?: string | undefined;
  /** The device reports it by closing the connection in mid-call. */
  readonly isHangUp?: boolean;
}

/** The device answered with an error. */
export class DeviceError extends RpccError {
  readonly fault: Fault;
  readonly values: Value | undefined;

  constructor(fault: Fault, values?: Value) {
    const code = fault.code === undefined ? '' : ` (${fault.code})`;
    super('device', `the device reported ${fault.name}${code}${fault.text ? `: ${fault.text}` : ''}`, fault);
    this.fault = fault;
    this.values = values;
  }
}
