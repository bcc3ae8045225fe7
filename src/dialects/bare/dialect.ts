import { basename, extname } from 'node:path';
import { fixedIntFor, type IntForm, VARINT, ZIGZAG } from '../../layout/int-forms.ts';
import { createCodecs, type WireRules } from '../../layout/lower.ts';
import type { Contract, Dialect, LoadContext } from '../../model/dialect.ts';
import type { Source } from '../../model/source.ts';
import type { IntType } from '../../model/type.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import { parseBare } from './parser.ts';
import { resolveTypes } from './resolve.ts';

const WIRE_RULES: WireRules = {
  int: (type: IntType): IntForm =>
    type.encoding === 'varint' ? VARINT : type.encoding === 'zigzag' ? ZIGZAG : fixedIntFor(type),
  length: VARINT,
  strictBools: true,
  anyBytes: false,
  repeatedKey: 'refuse',
};

export const bare: Dialect = {
  load(source: Source, { limits, warn }: LoadContext): Contract {
    const diagnostics = new Diagnostics(warn);
    const types = resolveTypes(parseBare(source, diagnostics, limits['max-depth']), diagnostics, limits['max-depth']);
    diagnostics.throwIfErrors();
    const name = basename(source.path, extname(source.path));
    return {
      schema: { dialect: 'bare', name, services: [], types, constants: [] },
      codec: createCodecs(WIRE_RULES, limits),
      // BARE has no calls of its own.
      protocol: async (): Promise<undefined> => undefined,
    };
  },
};
