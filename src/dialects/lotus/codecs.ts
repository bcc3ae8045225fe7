import { fixedIntFor, U8 } from '../../layout/int-forms.ts';
import type { Layout } from '../../layout/layout.ts';
import { createCodecs, type WireRules } from '../../layout/lower.ts';
import type { Codec } from '../../model/codec.ts';
import type { Limits } from '../../model/limits.ts';
import type { Type } from '../../model/type.ts';

/** The two encodings, which differ only in whether a short `string_N` is filled up to N+1 bytes. */
export interface Codecs {
  padded(type: Type): Codec;
  unpadded(type: Type): Codec;
}

function rulesWith(fixedStrings: 'padded' | 'terminated'): WireRules {
  return {
    int: fixedIntFor,
    length: U8,
    strictBools: true,
    anyBytes: true,
    repeatedKey: 'refuse',
    special(type: Type): Layout | undefined {
      if (type.kind !== 'string') return undefined;
      return { kind: 'string', type, length: type.maxBytes ? fixedStrings : 'terminated', anyBytes: true };
    },
  };
}

export function createLotusCodecs(limits: Limits): Codecs {
  return { padded: createCodecs(rulesWith('padded'), limits), unpadded: createCodecs(rulesWith('terminated'), limits) };
}
