import type { Diagnostic, Location } from './source.ts';
import type { Documented, Type } from './type.ts';
import type { Value } from './value.ts';

/** What a schema declares, as plain read-only data. */
export interface Schema {
  readonly dialect: string;
  readonly name: string;
  readonly services: readonly Service[];
  readonly types: readonly NamedType[];
  readonly constants: readonly Constant[];
  /** Types that are declared, but whose bytes cannot be told. They are not among `types`. */
  readonly unusableTypes?: readonly UnusableType[];
  /** Further facts for `list` and `check` to show, and `diff` to compare, such as buffer sizes. */
  readonly properties?: Readonly<Record<string, string>>;
}

export interface Service extends Documented {
  /** The full name, with any package: `farm.sensor.Sensors`. */
  readonly name: string;
  /**
   * The words that lead to its functions: none for functions outside any service, several in nested namespaces.
   * Users may leave out the dotted prefix of a word where the rest is unique.
   */
  readonly words: readonly string[];
  /** What identifies it on the wire, if anything does. */
  readonly id?: number | string | undefined;
  readonly functions: readonly RpcFunction[];
  /** The protocol brings it, not the user's schema. */
  readonly builtIn?: boolean;
}

/** A function or stream. Overloads are several of these with one name. */
export interface RpcFunction extends Documented {
  readonly name: string;
  readonly service: Service;
  /** What identifies it on the wire: a number, a hash, or the name or path that travels. */
  readonly id?: number | string | undefined;
  /** What the client sends: a struct whose fields are the arguments, unless the schema names another type. */
  readonly params: Type;
  /** What the device sends, in its reply or in each message of its stream. */
  readonly returns: Type;
  /** The client sends any number of `params` messages. */
  readonly clientStreams?: boolean;
  /** The device sends any number of `returns` messages. */
  readonly deviceStreams?: boolean;
  /** The stream has no last message: it runs until it is stopped. */
  readonly endless?: boolean;
  /** The device sends it unasked, so a call of it only listens. */
  readonly isEvent?: boolean;
  /** Nothing comes back. */
  readonly oneWay?: boolean;
  /** Why it can be listed but not called, such as a type that only C++ can encode. */
  readonly unusable?: string | undefined;
  readonly builtIn?: boolean;
}

export interface NamedType extends Documented {
  /** The full name, with any package. For an alias it differs from `type.name`. */
  readonly name: string;
  readonly type: Type;
  /** The schema's own word for it, where that says more than `type.kind`: `message`, `choice`, `topic`. */
  readonly keyword?: string | undefined;
  readonly builtIn?: boolean;
}

export interface UnusableType {
  readonly name: string;
  /** As a clause, with the place that it speaks of and what to do about it. */
  readonly reason: string;
  readonly location?: Location | undefined;
  readonly hint?: string | undefined;
}

export interface Constant extends Documented {
  readonly name: string;
  readonly type: Type;
  readonly value: Value;
}

/** The words that call a function: `math add`. */
export function functionLabel(fn: RpcFunction): string {
  return [...fn.service.words, fn.name].join(' ');
}

export function refusalOf(
  { name, reason, location, hint }: UnusableType,
  severity: Diagnostic['severity'],
): Diagnostic {
  return { severity, message: `${name} cannot be used: ${reason}`, location, hint };
}

export function allFunctions(schema: Schema): RpcFunction[] {
  return schema.services.flatMap((service) => service.functions);
}

/** Builds a service and its functions, which point back to it. */
export function createService(
  head: Omit<Service, 'functions'>,
  members: readonly Omit<RpcFunction, 'service'>[],
): Service {
  const functions: RpcFunction[] = [];
  const service = { ...head, functions };
  for (const member of members) functions.push({ ...member, service });
  return service;
}

/** The events of a protocol, by name and type. */
export function createEvents(
  events: readonly { readonly name: string; readonly type: Type }[],
): readonly RpcFunction[] {
  const shape = { params: { kind: 'struct', fields: [] }, deviceStreams: true, endless: true, isEvent: true } as const;
  const members = events.map(({ name, type }) => ({ ...shape, name, returns: type }));
  return createService({ name: '', words: [] }, members).functions;
}
