import type { OptionTable } from '../../model/options.ts';

export const zserioOptions = {
  param: { kind: 'text', many: true, describe: 'a parameter of the outermost zserio type, as NAME=VALUE' },
} as const satisfies OptionTable;

export const zswagOptions = {
  openapi: { kind: 'location', access: 'read', describe: "zswag's OpenAPI document, as a file or a URL" },
  'openapi-server': { kind: 'integer', min: 0, describe: "which of that document's servers to call, from 0" },
} as const satisfies OptionTable;
