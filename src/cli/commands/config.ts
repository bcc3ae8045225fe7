import type { Entry } from '../../config/layer.ts';
import type { SettingValue } from '../../config/option-value.ts';
import { SETTINGS } from '../../config/options.ts';
import type { Option } from '../../model/options.ts';
import { formatTable } from '../../render/table.ts';
import { formatDuration } from '../../text/duration.ts';
import { escapeText } from '../../text/escape.ts';
import { redactUrl } from '../../transports/url.ts';
import { formatAnyJson } from '../../values/format-json.ts';
import type { Command, Invocation } from '../command.ts';

function shown(option: Option, value: SettingValue): SettingValue {
  // The name of a header says enough to recognise it.
  if (option.secret) return `${/^[\w-]+: /.exec(String(value))?.[0] ?? ''}***`;
  if (option.kind === 'duration') return formatDuration(value as number);
  return option.kind === 'location' ? redactUrl(value as string) : value;
}

export const config: Command = {
  usage: '',
  about:
    'A flag wins over an RPCC_* variable, that over the profile, and that over the config file. Each flag below is also a key there.',
  shows: Object.keys(SETTINGS),
  async run({ settings, out, err, json }: Invocation): Promise<void> {
    const rows = Object.entries(SETTINGS).flatMap(([name, option]) => {
      const fallback: Entry | undefined =
        option.default === undefined ? undefined : { value: option.default, origin: 'default' };
      const { value, origin } = settings.entry(name) ?? fallback ?? {};
      if (value === undefined || origin === undefined) return [];
      const safe = typeof value === 'object' ? value.map((one) => shown(option, one)) : shown(option, value);
      return [{ name, value: safe, origin }];
    });
    if (json) {
      for (const row of rows) out.write(`${formatAnyJson(row)}\n`);
      return;
    }
    const { file } = settings;
    const profiles = file?.profiles.size ? `, with the profiles ${[...file.profiles.keys()].join(', ')}` : '';
    err.write(
      `${escapeText(file ? `Config: ${file.path}${profiles}` : 'No config was found; rpcc init writes one.')}\n`,
    );
    const cells = rows
      .toSorted((a, b) => Number(a.origin === 'default') - Number(b.origin === 'default'))
      .map(({ name, value, origin }) => [name, [value].flat().join(', '), origin].map(escapeText))
      .map((row) => (row[2] === 'default' ? row.map((cell) => out.style.dim(cell)) : row));
    out.write(`${formatTable(['setting', 'value', 'from'], cells, out.style, out.width).join('\n')}\n`);
  },
};
