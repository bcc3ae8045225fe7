import type { OptionTable, OptionValues, Settings } from '../../model/options.ts';

/** A field is named by its path from the outermost message, with dots. */
export const plainOptions = {
  'request-type': { kind: 'text', describe: 'the type of a request; members of its union or oneof become commands' },
  'reply-type': { kind: 'text', describe: 'the type of a reply' },
  envelope: { kind: 'text', describe: 'the message that wraps each request' },
  'reply-envelope': { kind: 'text', describe: 'the message that wraps each reply, if it is another' },
  'envelope-id': { kind: 'text', describe: 'the field that pairs a reply with its request' },
  'envelope-service': { kind: 'text', describe: 'the field that names the service' },
  'envelope-method': { kind: 'text', describe: 'the field that names the function' },
  'envelope-payload': { kind: 'text', describe: 'the field that holds the request or the reply' },
  'envelope-error': { kind: 'text', many: true, describe: 'a field of the reply that reports an error' },
  'envelope-ok': { kind: 'text', many: true, describe: 'a value of the error field that means success' },
  'envelope-set': { kind: 'text', many: true, describe: 'FIELD=VALUE for another field of each request' },
  'request-content-type': { kind: 'text', describe: 'the content type of a plain HTTP request' },
} as const satisfies OptionTable;

export type PlainSettings = OptionValues<typeof plainOptions>;

/** Whether any of these settings is given, which then stands for `--protocol plain`. */
export function wantsPlain(settings: Settings): boolean {
  return Object.values(settings.read(plainOptions)).some((value) => value !== undefined && value.length > 0);
}
