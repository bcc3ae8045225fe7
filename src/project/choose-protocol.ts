import { framingOptions } from '../framing/options.ts';
import type { Contract } from '../model/dialect.ts';
import { RpccError } from '../model/errors.ts';
import { limitOptions } from '../model/limits.ts';
import type { Settings } from '../model/options.ts';
import type { Protocol } from '../model/protocol.ts';
import { hasPackets, isMockUrl } from '../transports/url.ts';

/** The contract's protocol inside the framing that the user or the transport calls for. */
export async function chooseProtocol(
  contract: Contract,
  settings: Settings,
  url: string | undefined,
): Promise<Protocol> {
  const protocol = await contract.protocol(url);
  if (!protocol) {
    throw new RpccError('usage', `a ${contract.schema.dialect} schema does not say how its calls travel`, {
      hint: 'Pass --protocol plain, or work on bare values with --type.',
    });
  }
  const { framing: chosen, crc } = settings.read(framingOptions);
  if (protocol.kind === 'http') {
    if (!chosen && !crc) return protocol;
    throw new RpccError('usage', `${protocol.name} runs over HTTP, which takes no --framing or --crc`);
  }

  const keepsApart = url !== undefined && (hasPackets(url) || isMockUrl(url));
  const framing = chosen ?? (protocol.framing === 'required' && keepsApart ? 'none' : undefined);
  if (!framing && !crc && !protocol.framing) return protocol;
  const { withFraming } = await import('../framing/with-framing.ts');
  return withFraming(protocol, { framing, crc }, settings.read(limitOptions));
}
