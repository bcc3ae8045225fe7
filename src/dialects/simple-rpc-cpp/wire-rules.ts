import type { ByteReader } from '../../layout/byte-reader.ts';
import type { ByteWriter } from '../../layout/byte-writer.ts';
import { fixedIntFor, U32 } from '../../layout/int-forms.ts';
import type { Layout } from '../../layout/layout.ts';
import type { Lower, WireRules } from '../../layout/lower.ts';
import type { Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { archiveLayout } from './archive.ts';
import type { ArchivedList, PaddedStruct } from './c-types.ts';

/** In C++, even a struct without members takes a byte. */
function emptyStruct(type: Type): Layout {
  return {
    kind: 'custom',
    type,
    size: { min: 1, max: 1 },
    read(reader: ByteReader): Value {
      reader.take(1);
      return {};
    },
    write: (writer: ByteWriter): void => writer.zeros(1),
  };
}

function structLayout(type: PaddedStruct, lower: Lower): Layout {
  if (type.fields.length === 0) return emptyStruct(type);
  const fields = type.fields.map((field, index) => ({
    name: field.name,
    layout: lower(field.type),
    padding: type.paddings[index],
  }));
  return { kind: 'struct', type, fields };
}

export function wireRules(archiveVersion: number): WireRules {
  return {
    int: fixedIntFor,
    length: U32,
    strictBools: false,
    anyBytes: true,
    repeatedKey: 'first',
    special(type: Type, lower: Lower): Layout | undefined {
      if ('isArchived' in type) return archiveLayout(type as ArchivedList, archiveVersion);
      return 'paddings' in type ? structLayout(type as PaddedStruct, lower) : undefined;
    },
  };
}
