import type { AnnotatedMessage } from '../model/client.ts';
import type { Conversation, Message } from '../model/message.ts';
import type { StreamProtocol } from '../model/protocol.ts';
import { Spans } from '../model/span.ts';

/** Reads a message's bytes again for its spans. `conversation` must not have noted the message yet. */
export function annotate(
  protocol: StreamProtocol,
  message: Message,
  bytes: Uint8Array,
  conversation: Conversation,
): AnnotatedMessage {
  const spans = new Spans();
  protocol.read(bytes, 0, bytes.length, { from: message.from, conversation, delimited: true, spans });
  return { message, bytes: spans.unescaped ?? bytes, spans: spans.list };
}
