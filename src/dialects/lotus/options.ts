import type { OptionTable } from '../../model/options.ts';

export const lotusOptions = {
  overlay: { kind: 'path', access: 'read', many: true, describe: 'a LotusRPC overlay to merge into the definition' },
} as const satisfies OptionTable;
