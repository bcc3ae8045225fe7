import { existsSync, readdirSync } from 'node:fs';
import { dirname, isAbsolute, relative } from 'node:path';
import { stringify } from 'yaml';
import { CONFIG_NAME } from '../../config/find-config.ts';
import { SETTINGS, selectorOptions } from '../../config/options.ts';
import { DIALECTS } from '../../dialects/table.ts';
import { RpccError } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import { attempt, createFile } from '../../syntax/files.ts';
import { readSource } from '../../syntax/read-source.ts';
import { formatDuration } from '../../text/duration.ts';
import { escapeText, quote } from '../../text/escape.ts';
import { listPorts } from '../../transports/serial/ports.ts';
import type { Command, Invocation } from '../command.ts';
import { runOptions } from '../flags.ts';

const options = {
  definition_url: { kind: 'path', alias: 'd', describe: "lrpcc's name for --schema" },
  transport: { kind: 'text', alias: 't', describe: "lrpcc's transport; only serial needs no --url" },
} as const satisfies OptionTable;

const PLACEHOLDERS: Readonly<Record<string, string>> = {
  schema: '# schema: device.lrpc.yaml',
  url: '# url: /dev/ttyACM0  # or COM3, usb:VID:PID, tcp://HOST:PORT, ws://HOST:PORT',
  baud: '# baud: 115200',
  profiles: '# profiles:  # chosen with --profile\n#   sim: {url: "tcp://127.0.0.1:5000", timeout: 5s}',
};

function isSchema(name: string): boolean {
  const candidates = DIALECTS.filter(({ extensions }) => extensions.some((end) => name.toLowerCase().endsWith(end)));
  return attempt(() => candidates.some((entry) => entry.recognises?.(readSource(name).text))) ?? false;
}

const only = <T>(items: readonly T[]): T | undefined => (items.length === 1 ? items[0] : undefined);

/** The settings that were given, and those that the folder and the ports leave no doubt about. */
async function settingsToSave({ settings, words }: Invocation, path: string): Promise<Record<string, unknown>> {
  const saved: Record<string, unknown> = {};
  const fromFile = (file: unknown): unknown =>
    typeof file === 'string' && !isAbsolute(file) ? relative(dirname(path), file).replaceAll('\\', '/') || '.' : file;
  const schema = words[0] ?? settings.read(options).definition_url ?? only(readdirSync('.').filter(isSchema));
  if (schema !== undefined) saved.schema = fromFile(schema);
  for (const [name, option] of Object.entries(SETTINGS)) {
    const { value } = settings.entry(name) ?? {};
    if (value === undefined || name === 'json') continue;
    if (option.kind === 'path') saved[name] = Array.isArray(value) ? value.map(fromFile) : fromFile(value);
    else saved[name] = option.kind === 'duration' ? formatDuration(value as number) : value;
  }
  const url = saved.url ?? only((await listPorts()).flatMap((port) => port.url ?? []));
  return url === undefined ? saved : { ...saved, url };
}

export const init: Command = {
  usage: '[SCHEMA]',
  about:
    'Saves the flags that it is given. If the folder has one schema, or one USB port is there, those are filled in.',
  options,
  shows: ['schema', 'url', 'baud', 'force'],
  examples: [['init --schema robot.lrpc.yaml --url /dev/ttyACM0', 'a board on a serial port']],
  ignoresConfig: true,
  async run(invocation: Invocation): Promise<void> {
    const { settings, words, err, warn } = invocation;
    const { transport = 'serial' } = settings.read(options);
    if (words.length > 1) throw new RpccError('usage', `init takes one schema, got ${words.length}`);
    if (transport !== 'serial' && !settings.entry('url')) {
      throw new RpccError('usage', `the transport ${quote(transport)} is a Python plug-in, which rpcc does not run`, {
        hint: 'Pass --url exec:COMMAND for a program that relays the bytes, or --url tcp://HOST:PORT for a bridge.',
      });
    }
    const { config: path = CONFIG_NAME } = settings.read(selectorOptions);
    const saved = await settingsToSave(invocation, path);
    const hints = Object.entries(PLACEHOLDERS).flatMap(([name, line]) => (name in saved ? [] : [`${line}\n`]));
    const body = Object.keys(saved).length > 0 ? stringify(saved, { lineWidth: 0 }) : '';
    const text = `# Keys are the names of rpcc's flags; rpcc config --help lists them.\n${body}${hints.join('')}`;
    createFile(path, text, settings.read(runOptions).force);
    const named = words[0] ?? settings.entry('schema')?.value ?? settings.read(options).definition_url;
    if (typeof named === 'string' && !existsSync(named))
      warn({ severity: 'warning', message: `there is no file ${named} yet` });
    const lacking = ['schema', 'url'].filter((name) => !(name in saved)).join(' and ');
    err.write(`Wrote ${escapeText(path)}. ${lacking ? `Set ${lacking} in it, then try` : 'Now try'} rpcc list.\n`);
  },
};
