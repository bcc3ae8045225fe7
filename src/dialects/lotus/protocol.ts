import type { Caller } from '../../model/client.ts';
import type { StreamProtocol } from '../../model/protocol.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Value } from '../../model/value.ts';
import type { Codecs } from './codecs.ts';
import type { Definition } from './definition.ts';
import { embeddedChunks } from './embedded.ts';
import { META_FAULTS, OLD_FAULT } from './faults.ts';
import { Frames } from './frames.ts';
import { META_ID, META_MEMBER } from './meta.ts';
import { checkVersion, versionOf } from './version.ts';
import { HEADER_SIZE, WIRE_0_9, WIRE_0_10, WIRE_1_0, type Wire } from './wires.ts';

/** A few more than the longest frame, so that whatever the device was collecting gets completed. */
const FLOOD = 260;

export function createProtocol(definition: Definition, codecs: Codecs): StreamProtocol {
  const { wire, meta } = definition;
  const frames = new Frames(definition, codecs);
  const version = meta?.functions[META_MEMBER.version];
  return {
    kind: 'stream',
    name: wire.name,
    faults: meta ? META_FAULTS : [OLD_FAULT, ...META_FAULTS],
    encode: frames.encode.bind(frames),
    read: frames.read.bind(frames),
    refuseUnknown: frames.refuseUnknown.bind(frames),
    namesFunction: true,
    bareHeader: HEADER_SIZE,
    barrier: version,
    hints: { timeout: timeoutHint(wire) },
    resync: resyncFor(definition),
    checkVersion:
      version && ((device: Pick<Caller, 'call'>): Promise<string[]> => checkVersion(definition, version, device)),
    answerBuiltIn(fn: RpcFunction): readonly Value[] | undefined {
      if (fn.service !== meta) return undefined;
      if (fn === version) return [versionOf(definition)];
      return fn.id === META_MEMBER.definition ? embeddedChunks(definition) : [];
    },
  };
}

function timeoutHint(wire: Wire): string {
  const others = wire === WIRE_0_9 ? [WIRE_1_0, WIRE_0_10] : [WIRE_0_9];
  const flags = others.map(({ name, releases }) => `--protocol ${name} if it runs LotusRPC ${releases}`).join(', or ');
  return `The device may count frame sizes differently: try ${flags}. If it is stuck in half a frame, try --resync.`;
}

/** A run of the filler reads as short calls to a service that is not there, each answered by an error. */
function resyncFor({ schema, settings }: Definition): StreamProtocol['resync'] {
  const taken = new Set(schema.services.map(({ id }) => id));
  for (let filler = HEADER_SIZE; filler < Math.min(settings.rxBufferSize, META_ID); filler++) {
    if (!taken.has(filler)) return { filler, flood: FLOOD, tries: filler + 1 };
  }
  return undefined;
}
