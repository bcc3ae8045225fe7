import { createService, type RpcFunction, type Service } from '../../model/schema.ts';
import { EMPTY_STRUCT, type Field, membersOf, type StructType, type Type, typeName } from '../../model/type.ts';
import { type Fields, getField, isFields, type Value } from '../../model/value.ts';

/** A function, and how its arguments make the body of a request. */
export interface Command {
  readonly fn: RpcFunction;
  readonly bodyType: Type;
  toBody(values: Value): Value;
  /** Undefined if the body is another command's. */
  fromBody(body: Value): Value | undefined;
}

export interface Commands {
  readonly services: readonly Service[];
  readonly commands: readonly Command[];
  /** They were made from one request type, and are not the schema's own functions. */
  readonly isDerived: boolean;
}

type Mapping = Omit<RpcFunction, 'service' | 'returns'> & Pick<Command, 'toBody' | 'fromBody'>;

const same = (value: Value): Value => value;

/** The schema's own functions, with their types as `adapt` gives them. */
export function ownCommands(
  own: readonly Service[],
  adapt: (fn: RpcFunction) => Pick<RpcFunction, 'params' | 'returns'>,
): Commands {
  const services = own.map(({ functions, ...head }) =>
    createService(
      { ...head, id: undefined },
      functions.map((fn) => ({
        ...fn,
        ...adapt(fn),
        id: undefined,
        unusable: fn.clientStreams || fn.deviceStreams ? 'the plain protocol has no streams' : fn.unusable,
      })),
    ),
  );
  const functions = services.flatMap((service) => service.functions).filter(({ unusable }) => !unusable);
  const commands = functions.map((fn) => ({ fn, bodyType: fn.params, toBody: same, fromBody: same }));
  return { services, commands, isDerived: false };
}

/** A command for each member of the request's union or oneof, or else one for the request as a whole. */
export function derivedCommands(request: Type, reply: Type | undefined): Commands {
  const mappings = mappingsOf(request);
  const service = createService(
    { name: typeName(request), words: [], doc: request.doc, location: request.location },
    mappings.map(({ toBody: _to, fromBody: _from, ...fn }) => ({
      ...fn,
      returns: reply ?? EMPTY_STRUCT,
      oneWay: !reply,
    })),
  );
  const commands = mappings.map(({ toBody, fromBody }, index) => {
    return { fn: service.functions[index] as RpcFunction, bodyType: request, toBody, fromBody };
  });
  return { services: [service], commands, isDerived: true };
}

function mappingsOf(request: Type): Mapping[] {
  if (request.kind === 'union') return request.branches.map((branch) => memberMapping(branch, []));
  const fields = membersOf(request);
  const members = fields.filter(({ oneof }) => oneof !== undefined);
  if (members.length > 0) {
    const othersOf = (member: Field): Field[] => fields.filter(({ oneof }) => oneof !== member.oneof);
    return members.map((member) => memberMapping(member, othersOf(member)));
  }
  const [holder, ...more] = fields.filter(({ type }) => type.kind === 'union');
  if (holder && more.length === 0) {
    const others = fields.filter((field) => field !== holder);
    return membersOf(holder.type).map((branch) => memberMapping(branch, others, holder.name));
  }
  const name = (request.name ?? 'send').split('.').at(-1) as string;
  return [{ name, doc: request.doc, location: request.location, params: request, toBody: same, fromBody: same }];
}

function pick(values: Fields, fields: readonly Field[]): Fields {
  return Object.fromEntries(
    fields.flatMap(({ name }) => (Object.hasOwn(values, name) ? [[name, values[name] as Value]] : [])),
  );
}

/** The member's fields are the first arguments, and the `others` beside it follow. `holder` is its union's field. */
function memberMapping(member: Field, others: readonly Field[], holder?: string): Mapping {
  const { name, type, id, location } = member;
  const isTaken = (wanted: string): boolean => others.some((other) => other.name === wanted);
  const isSpread = type.kind === 'struct' && !type.fields.some((field) => isTaken(field.name));
  const single = isTaken('value') ? name : 'value';
  const own = isSpread ? type.fields : type.kind === 'void' ? [] : [{ name: single, type }];
  const params: StructType = { kind: 'struct', fields: [...own, ...others] };
  return {
    name,
    id: id === undefined ? undefined : Number(id),
    doc: member.doc ?? type.doc,
    location,
    params,
    toBody(values: Value): Value {
      const chosen = { [name]: isSpread ? pick(values as Fields, own) : (getField(values as Fields, single) ?? null) };
      return { ...pick(values as Fields, others), ...(holder === undefined ? chosen : { [holder]: chosen }) };
    },
    fromBody(body: Value): Value | undefined {
      const choice = holder === undefined || !isFields(body) ? body : getField(body, holder);
      const held = isFields(choice) ? getField(choice, name) : undefined;
      if (held === undefined) return undefined;
      return { ...(isSpread ? (held as Fields) : pick({ [single]: held }, own)), ...pick(body as Fields, others) };
    },
  };
}
