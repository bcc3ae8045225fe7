import { clientOptions } from '../client/options.ts';
import { DIALECTS } from '../dialects/table.ts';
import { framingOptions } from '../framing/options.ts';
import { mockOptions } from '../mock/options.ts';
import { limitOptions } from '../model/limits.ts';
import type { OptionTable, SettingTable } from '../model/options.ts';
import { plainOptions } from '../protocols/plain/options.ts';
import { transportOptions } from '../transports/options.ts';

export const PLAIN_PROTOCOL = 'plain';

/** These choose the config, so it cannot hold them. */
export const selectorOptions = {
  config: { kind: 'path', describe: 'the config file, in place of searching for one' },
  profile: { kind: 'text', many: true, describe: 'a named device in the config' },
  demo: { kind: 'flag', default: false, describe: 'use the built-in demo device' },
} as const satisfies OptionTable;

export const schemaOptions = {
  schema: { kind: 'path', access: 'read', describe: 'the schema file' },
  include: {
    kind: 'path',
    access: 'read',
    alias: 'I',
    many: true,
    describe: "a folder that holds the schema's imports",
  },
  dialect: {
    kind: 'text',
    choices: DIALECTS.map(({ name }) => name),
    describe: "the schema's language, if its extension and content do not tell",
  },
  protocol: {
    kind: 'text',
    choices: [...DIALECTS.flatMap(({ protocols }) => protocols), PLAIN_PROTOCOL],
    describe: 'the protocol, where a dialect has several',
  },
  'definition-from-server': {
    kind: 'text',
    choices: ['never', 'always', 'once'],
    writesTo: { once: 'schema' },
    describe: 'ask the device for its schema; once saves it as --schema',
  },
} as const satisfies OptionTable;

export const urlOptions = {
  url: {
    kind: 'location',
    access: 'connect',
    describe: 'the device: /dev/ttyACM0, COM3, usb:VID:PID, tcp://, ws://, http://, exec:, mock:',
  },
} as const satisfies OptionTable;

export const outputOptions = {
  json: { kind: 'flag', default: false, describe: 'print one JSON value a line' },
  trace: { kind: 'flag', default: false, describe: 'show every frame, field by field, on standard error' },
} as const satisfies OptionTable;

/** What a config can hold, by topic. */
export const SETTING_GROUPS: Readonly<Record<string, SettingTable>> = {
  Schema: schemaOptions,
  Connection: { ...urlOptions, ...clientOptions, ...transportOptions, ...framingOptions },
  Output: outputOptions,
  Dialects: Object.assign({}, ...DIALECTS.map(({ options }) => options)),
  'The plain protocol': plainOptions,
  Mock: mockOptions,
  Limits: limitOptions,
};

export const SETTINGS: OptionTable = Object.assign({}, ...Object.values(SETTING_GROUPS));
