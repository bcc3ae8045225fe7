import { decodeExactly } from '../../model/codec.ts';
import type { Contract } from '../../model/dialect.ts';
import { DecodeError, type Fault, RpccError, ValueError, within } from '../../model/errors.ts';
import type { CallId, Side } from '../../model/message.ts';
import { createEvents, type RpcFunction } from '../../model/schema.ts';
import { type Span, Spans } from '../../model/span.ts';
import { membersOf, type Type, typeName } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { quote } from '../../text/escape.ts';
import { asBuffer } from '../../text/hex.ts';
import { suggest } from '../../text/suggest.ts';
import { checkValue } from '../../values/check.ts';
import { zeroValue } from '../../values/zero.ts';
import { type CallIds, callIdsFor } from './call-ids.ts';
import { ErrorFields } from './error-fields.ts';
import {
  branchesOff,
  completed,
  type FieldPath,
  findPath,
  isOffPath,
  lastStep,
  showPath,
  typeWithout,
  valueAt,
  withValueAt,
} from './field-path.ts';
import type { PlainSettings } from './options.ts';

/** Bytes that hold an envelope, and what they were read as. */
export interface Opened {
  readonly value: Value;
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
}

export interface Head {
  readonly fn?: RpcFunction | undefined;
  readonly id?: CallId | undefined;
}

const USUAL_ERROR_FIELDS = ['error_code', 'errorCode', 'error'];

/** The outermost message of one side. Where nothing wraps a request or a reply, it is its own envelope. */
export class Envelope {
  readonly type: Type;
  /** The type of its payload field, or its own if it has none. */
  readonly carried: Type;
  /** What of that the user gives or gets; undefined where the payload is bytes. */
  readonly bodyType: Type | undefined;
  readonly ids: CallIds | undefined;
  readonly errors: ErrorFields;
  /** The branches of a reply that answer no call, each with its place. */
  readonly events: ReadonlyMap<RpcFunction, FieldPath>;
  private readonly contract: Contract;
  private readonly id: FieldPath | undefined;
  private readonly service: FieldPath | undefined;
  private readonly method: FieldPath | undefined;
  private readonly payload: FieldPath | undefined;
  private readonly constants: readonly (readonly [FieldPath, Value])[];
  /** The fields inside the payload that are the envelope's business. */
  private readonly own: readonly FieldPath[];

  /** `isWrapper`: it was named as an envelope, so fields with the usual names need not be named. */
  constructor(contract: Contract, type: Type, side: Side, settings: PlainSettings, isWrapper: boolean) {
    this.contract = contract;
    this.type = type;
    const field = (role: 'id' | 'service' | 'method' | 'payload', isNeeded: boolean): FieldPath | undefined => {
      const given = settings[`envelope-${role}`];
      if (given === undefined) return isWrapper ? findPath(type, role, 1) : undefined;
      return isNeeded ? this.need(`envelope-${role}`, given) : this.find(given);
    };
    this.id = field('id', true);
    this.service = this.naming('service', field('service', side === 'client'));
    this.method = this.naming('method', field('method', side === 'client'));
    this.payload = field('payload', isWrapper);
    this.ids = this.id && callIdsFor(lastStep(this.id).type);
    const errors = side === 'device' ? this.errorPaths(settings['envelope-error'], isWrapper) : [];
    this.errors = new ErrorFields(errors, settings['envelope-ok']);
    this.constants = side === 'client' ? settings['envelope-set'].map((setting) => this.constant(setting)) : [];
    const payload = this.payload ?? [];
    this.own = [this.id, this.service, this.method, ...errors, ...this.constants.map(([path]) => path)]
      .filter((path) => path !== undefined)
      .filter((path) => path.length > payload.length && payload.every(({ name }, at) => name === path[at]?.name))
      .map((path) => path.slice(payload.length));
    const branches = side === 'device' ? [...branchesOff(this.id ?? []), ...branchesOff(payload)] : [];
    const leadsTo = (branch: FieldPath): boolean =>
      errors.some((path) => `${showPath(path)}.`.startsWith(`${showPath(branch)}.`));
    const paths = [
      ...new Map(branches.filter((path) => !leadsTo(path)).map((path) => [showPath(path), path])).values(),
    ];
    this.events = new Map(createEvents(paths.map(lastStep)).map((event, index) => [event, paths[index] as FieldPath]));
    this.carried = this.payload ? lastStep(this.payload).type : type;
    this.bodyType =
      this.payload && this.carried.kind === 'bytes' ? undefined : this.own.reduce(typeWithout, this.carried);
  }

  seal(head: Head, bodyType: Type, body: Value): Uint8Array {
    const carried = this.bodyType ? body : this.contract.codec(bodyType).encode(body);
    return this.encode(head, this.errors.withSuccess(withValueAt({}, this.payload ?? [], carried)));
  }

  sealEvent(event: RpcFunction, values: Value): Uint8Array | undefined {
    const path = this.events.get(event);
    return path && this.write(withValueAt({}, path, values));
  }

  /** The event that a message is, if it took such a branch. */
  eventIn({ value }: Opened): { readonly fn: RpcFunction; readonly values: Value } | undefined {
    for (const [fn, path] of this.events) {
      const values = valueAt(value, path);
      if (values !== undefined) return { fn, values };
    }
    return undefined;
  }

  /** A body of zeros, in the branch that holds the id: any other would answer no call. */
  zeroBody(type: Type): Value | undefined {
    const path = this.own.find((own) => lastStep(own) === lastStep(this.id ?? []))?.slice(0, -1);
    if (!path?.some(({ isChoice }) => isChoice)) return undefined;
    const skeleton = path.reduceRight((inner: Value, { name }) => ({ [name]: inner }), {});
    return completed(type, skeleton, (part) => this.zero(part));
  }

  /** Undefined if it has no field for an error. */
  sealFault(head: Head, fault: Fault): Uint8Array | undefined {
    return this.errors.isEmpty ? undefined : this.encode(head, this.errors.report(fault));
  }

  /** Throws DecodeError. */
  open(bytes: Uint8Array, start: number, end: number, delimited: boolean, spans?: Spans): Opened {
    const codec = this.contract.codec(this.type);
    if (delimited) return { value: decodeExactly(codec, bytes, start, end, spans), bytes, start, end };
    return { ...codec.decode(bytes, start, end, spans), bytes, start };
  }

  idIn({ value }: Opened): CallId | undefined {
    const id = this.id && this.fieldOf(value, this.id);
    return id === undefined || id === null ? undefined : this.ids?.fromValue(id);
  }

  /** The service and the function, as far as it names them. */
  namesIn({ value }: Opened): { readonly service?: Value | undefined; readonly method?: Value | undefined } {
    return {
      service: this.service && this.fieldOf(value, this.service),
      method: this.method && this.fieldOf(value, this.method),
    };
  }

  /** Undefined if the message is of a kind that carries none. Throws DecodeError. */
  bodyIn(opened: Opened, bodyType: Type, spans?: Spans): Value | undefined {
    const { value } = opened;
    const payload = this.payload ?? [];
    if (this.id && isOffPath(value, this.id)) return undefined;
    const carried = this.payload ? this.fieldOf(value, payload) : value;
    if (carried === undefined) return undefined;
    if (this.bodyType) return this.own.reduce((body: Value, path) => withValueAt(body, path, undefined), carried);
    try {
      return this.unpack(opened, (carried ?? new Uint8Array()) as Uint8Array, bodyType, spans);
    } catch (error) {
      throw within(error, showPath(payload));
    }
  }

  private unpack({ bytes, start, end }: Opened, payload: Uint8Array, type: Type, spans: Spans | undefined): Value {
    const index = spans?.list.findIndex((span) => span.value === payload) ?? -1;
    const outer = spans?.list[index];
    const inner = outer && new Spans();
    try {
      return decodeExactly(this.contract.codec(type), payload, 0, payload.length, inner);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      throw error.shift(start + Math.max(0, asBuffer(bytes).subarray(start, end).indexOf(payload)));
    } finally {
      if (spans && outer && inner) {
        const first = outer.end - payload.length * 8;
        const move = (span: Span): Span => ({
          ...span,
          depth: outer.depth + 1 + span.depth,
          start: first + span.start,
          end: first + span.end,
        });
        const [, ...later] = spans.list.splice(index);
        for (const span of [{ ...outer, role: 'group', type } as const, ...inner.list.map(move), ...later])
          spans.list.push(span);
      }
    }
  }

  /** A field that was left off the wire is zero, unless another branch was taken. */
  private fieldOf(message: Value, path: FieldPath): Value | undefined {
    if (isOffPath(message, path)) return undefined;
    const value = valueAt(message, path);
    return value === undefined ? this.zero(lastStep(path).type) : value;
  }

  private zero(type: Type): Value {
    return (this.contract.zeroValue ?? zeroValue)(type);
  }

  private encode({ fn, id }: Head, content: Value): Uint8Array {
    const fields: (readonly [FieldPath | undefined, Value | undefined])[] = [
      [this.id, this.ids?.toValue(id ?? this.ids.nth(0))],
      [this.service, fn?.service.name],
      [this.method, fn?.name],
      ...this.constants,
    ];
    let message = content;
    for (const [path, value] of fields) {
      if (!path || value === undefined) continue;
      // A reply that takes no branch at all belongs in the one that holds the id.
      const isTaken = (other: FieldPath): boolean => valueAt(message, other) !== undefined;
      if (isOffPath(message, path) && (path !== this.id || branchesOff(path).some(isTaken))) continue;
      try {
        message = withValueAt(message, path, checkValue(lastStep(path).type, value));
      } catch (error) {
        throw within(error, showPath(path));
      }
    }
    return this.write(message);
  }

  private write(message: Value): Uint8Array {
    return this.contract.codec(this.type).encode(completed(this.type, message, (type) => this.zero(type)));
  }

  /** A setting may offer a name for each side: `request,response`. */
  private find(names: string): FieldPath | undefined {
    return names
      .split(',')
      .map((name) => findPath(this.type, name.trim()))
      .find(Boolean);
  }

  private need(flag: keyof PlainSettings, names: string): FieldPath {
    const path = this.find(names);
    if (path) return path;
    const known = membersOf(this.type).map(({ name }) => name);
    throw new RpccError('usage', `--${flag}: ${typeName(this.type)} has no field ${quote(names)}`, {
      hint: suggest(names, known),
    });
  }

  private naming(role: string, path: FieldPath | undefined): FieldPath | undefined {
    const type = path && lastStep(path).type;
    if (!type || type.kind === 'string' || type.kind === 'enum') return path;
    throw new RpccError('usage', `--envelope-${role}: expected text or an enum, got ${typeName(type)}`);
  }

  private errorPaths(given: readonly string[], isWrapper: boolean): FieldPath[] {
    if (given.length > 0 || !isWrapper) return given.map((name) => this.need('envelope-error', name));
    return USUAL_ERROR_FIELDS.map((name) => findPath(this.type, name, 1)).filter((path) => path !== undefined);
  }

  private constant(setting: string): [FieldPath, Value] {
    const [, name, word] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
    if (name === undefined) throw new RpccError('usage', `--envelope-set: expected FIELD=VALUE, got ${quote(setting)}`);
    const path = this.need('envelope-set', name);
    try {
      return [path, checkValue(lastStep(path).type, word)];
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw new RpccError('usage', `--envelope-set ${name}: ${error.message}`, { hint: error.hint });
    }
  }
}
