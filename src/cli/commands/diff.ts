import type { Change } from '../../diff/change.ts';
import { diffSchemas } from '../../diff/schemas.ts';
import { RpccError } from '../../model/errors.ts';
import type { Schema } from '../../model/schema.ts';
import { positionOf } from '../../model/source.ts';
import { Project } from '../../project/project.ts';
import { formatLocation } from '../../render/problem.ts';
import type { Style } from '../../render/style.ts';
import { escapeText } from '../../text/escape.ts';
import { count } from '../../text/wording.ts';
import { formatAnyJson } from '../../values/format-json.ts';
import type { Command, Invocation } from '../command.ts';

function changeJson({ breaks, message, location }: Change): string {
  const { line, column } = location ? positionOf(location) : { line: null, column: null };
  return formatAnyJson({ kind: breaks ? 'break' : 'safe', message, file: location?.source.path ?? null, line, column });
}

function changeText({ breaks, message, location }: Change, style: Style): string {
  const place = location ? `${style.bold(formatLocation(location))}: ` : '';
  return `${place}${breaks ? style.bad('break:') : style.good('safe:')} ${escapeText(message)}`;
}

export const diff: Command = {
  usage: 'OLD [NEW]',
  about: "The status is 1 if a change breaks a deployed device. Without NEW, the config's schema is the new one.",
  shows: ['include', 'dialect', 'json'],
  examples: [['diff released.lrpc.yaml robot.lrpc.yaml', '']],
  async run({ words, settings, project, warn, out, err, json }: Invocation): Promise<number> {
    if (words.length < 1 || words.length > 2) {
      throw new RpccError('usage', `diff takes an old and a new schema, got ${count(words.length, 'file')}`);
    }
    const load = async (path: string | undefined): Promise<Schema> => {
      const flags = new Map([
        ['schema', [path ?? '']],
        ['definition-from-server', ['never']],
      ]);
      return (await (path === undefined ? project : new Project(settings.with(flags), warn)).contract()).schema;
    };
    const [old, now] = [await load(words[0]), await load(words[1])];
    if (old.dialect !== now.dialect)
      throw new RpccError('usage', `cannot compare a ${old.dialect} schema with a ${now.dialect} one`);
    const changes = diffSchemas(old, now);
    for (const change of changes) out.write(`${json ? changeJson(change) : changeText(change, out.style)}\n`);
    const breaking = changes.filter(({ breaks }) => breaks).length;
    if (!json) err.write(`${count(breaking, 'breaking change')}, ${changes.length - breaking} safe\n`);
    return breaking > 0 ? 1 : 0;
  },
};
