import type { RpcFunction } from '../../model/schema.ts';
import type { Field, Type } from '../../model/type.ts';
import { isByte } from './scalars.ts';

/** A few types that each hold the next twice would otherwise spell a text of any length. */
const LONGEST_TEXT = 1 << 20;

/** Spells types as the datagram RPC's signatures do: their shape, without names. */
export class SignatureTexts {
  private readonly texts = new Map<Type, string | undefined>();
  private readonly maxDepth: number;

  constructor(maxDepth: number) {
    this.maxDepth = maxDepth;
  }

  /** Undefined if a type is recursive, and so has no text, or is too large. */
  of({ returns, params }: Pick<RpcFunction, 'params' | 'returns'>): string | undefined {
    return joined([this.text(returns, 0), this.text(params, 0)]);
  }

  private text(type: Type, depth: number): string | undefined {
    if (depth > this.maxDepth) return undefined;
    if (!this.texts.has(type)) {
      this.texts.set(type, undefined);
      this.texts.set(type, this.spell(type, depth + 1));
    }
    return this.texts.get(type);
  }

  private spell(type: Type, depth: number): string | undefined {
    const members = (fields: readonly Field[]): (string | undefined)[] =>
      fields.flatMap(({ id, type: part }, index) => [index ? ',' : '', id ? `${id}:` : '', this.text(part, depth)]);
    switch (type.kind) {
      case 'enum':
      case 'flags':
        return this.spell(type.base, depth);
      case 'bytes':
        return '[byte]';
      case 'array':
        return joined(['[', this.text(type.item, depth), ']']);
      case 'map':
        return joined(['{', this.text(type.key, depth), ':', this.text(type.value, depth), '}']);
      case 'struct':
        return joined(['{', ...members(type.fields), '}']);
      case 'union':
        return joined(['<', ...members(type.branches), '>']);
      default:
        return isByte(type) ? 'byte' : type.name;
    }
  }
}

function joined(parts: readonly (string | undefined)[]): string | undefined {
  let text = '';
  for (const part of parts) {
    if (part === undefined || text.length + part.length > LONGEST_TEXT) return undefined;
    text += part;
  }
  return text;
}
