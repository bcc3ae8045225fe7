import type { Contract } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { Side } from '../../model/message.ts';
import type { RpcFunction } from '../../model/schema.ts';
import { membersOf, type Type, typeName } from '../../model/type.ts';
import { quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import { listOf } from '../../text/wording.ts';
import { type Commands, derivedCommands, ownCommands } from './commands.ts';
import { Envelope } from './envelope.ts';
import type { PlainSettings } from './options.ts';

/** What the settings say about a home-made protocol, checked against the schema. */
export interface Convention extends Commands {
  /** The envelope of a function's messages; without a function, the one that all of them share, if they do. */
  envelope(side: Side, fn: RpcFunction | undefined): Envelope | undefined;
  /** The type of every reply, if there is one. */
  readonly replyType: Type | undefined;
}

type TypeSetting = 'request-type' | 'reply-type' | 'envelope' | 'reply-envelope';

function typeNamed({ schema }: Contract, settings: PlainSettings, flag: TypeSetting): Type | undefined {
  const wanted = settings[flag];
  if (wanted === undefined) return undefined;
  const exact = schema.types.filter(({ name }) => name === wanted);
  const [found, ...more] = exact.length > 0 ? exact : schema.types.filter(({ name }) => name.endsWith(`.${wanted}`));
  if (found && more.length === 0) return found.type;
  if (found) {
    const hint = `Use ${listOf([found, ...more].map(({ name }) => name))}.`;
    throw new RpccError('usage', `--${flag}: several types are called ${wanted}`, { hint });
  }
  const names = schema.types.filter(({ builtIn }) => !builtIn).map(({ name }) => name);
  const hint = suggest(wanted, wanted.includes('.') ? names : names.map((name) => name.split('.').at(-1) as string));
  throw new RpccError('usage', `--${flag}: the schema has no type ${quote(wanted)}`, { hint });
}

interface SideTypes {
  readonly envelope: Envelope | undefined;
  readonly body: Type | undefined;
}

const holdsBytes = (type: Type): boolean =>
  membersOf(type).some((field) => field.type.kind === 'bytes') && !membersOf(type).some(({ oneof }) => oneof);

function sideTypes(contract: Contract, settings: PlainSettings, side: Side): SideTypes {
  const named = (flag: TypeSetting): Type | undefined => typeNamed(contract, settings, flag);
  const flag = side === 'client' ? 'request-type' : 'reply-type';
  const wrapper = (side === 'device' ? named('reply-envelope') : undefined) ?? named('envelope');
  const given = named(flag);
  const outer = wrapper ?? given;
  const envelope = outer && new Envelope(contract, outer, side, settings, wrapper !== undefined);
  if (wrapper && given && envelope?.bodyType && envelope.carried !== given) {
    throw new RpccError('usage', `--${flag}: ${typeName(wrapper)} has no field to carry ${typeName(given)}`, {
      hint: 'Name a field of that type, or of bytes, with --envelope-payload.',
    });
  }
  const isUnopened = wrapper !== undefined && !given && envelope?.carried === wrapper;
  if (isUnopened && side === 'client' && contract.schema.services.length > 0 && holdsBytes(wrapper)) {
    throw new RpccError('usage', `--envelope: ${typeName(wrapper)} has no field called payload`, {
      hint: 'Name the field that holds the request with --envelope-payload, and the others likewise.',
    });
  }
  return { envelope, body: envelope?.bodyType ?? given };
}

/** Throws a `usage` error for settings that do not fit the schema. */
export function conventionOf(contract: Contract, settings: PlainSettings): Convention {
  const shared = { client: sideTypes(contract, settings, 'client'), device: sideTypes(contract, settings, 'device') };
  const { client, device } = shared;
  if (client.body) {
    if (device.envelope && !device.body) {
      const message = `the replies in ${typeName(device.envelope.type)} are bytes of no known type`;
      throw new RpccError('usage', message, { hint: 'Name it with --reply-type.' });
    }
    return {
      ...derivedCommands(client.body, device.body),
      envelope: (side) => shared[side].envelope,
      replyType: device.body,
    };
  }

  const services = contract.schema.services.filter(({ builtIn }) => !builtIn);
  if (services.length === 0) {
    throw new RpccError('usage', 'the schema has no services, so the plain protocol must be told what to send', {
      hint: 'Name the type of a request with --request-type, and that of its reply with --reply-type.',
    });
  }
  // Without a shared envelope, each function's own types travel. They are found again by the body that they carry.
  const own = { client: new Map<Type, Envelope>(), device: new Map<Type, Envelope>() };
  function bodyOf(side: Side, type: Type): Type {
    if (shared[side].envelope) return shared[side].body ?? type;
    const envelope = new Envelope(contract, type, side, settings, false);
    const body = envelope.bodyType ?? type;
    own[side].set(body, envelope);
    return body;
  }
  return {
    ...ownCommands(services, (fn) => ({ params: bodyOf('client', fn.params), returns: bodyOf('device', fn.returns) })),
    envelope: (side, fn) => shared[side].envelope ?? (fn && own[side].get(side === 'client' ? fn.params : fn.returns)),
    replyType: device.body,
  };
}
