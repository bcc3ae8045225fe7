import { RpccError } from '../../model/errors.ts';
import type { OptionTable } from '../../model/options.ts';
import { allFunctions, functionLabel, refusalOf } from '../../model/schema.ts';
import { Project } from '../../project/project.ts';
import { escapeText } from '../../text/escape.ts';
import { count, listOf } from '../../text/wording.ts';
import { formatAnyJson } from '../../values/format-json.ts';
import type { Command, Invocation } from '../command.ts';

const options = {
  hash: { kind: 'flag', default: false, describe: "print LotusRPC's definition hash alone" },
} as const satisfies OptionTable;

async function checkProject(project: Project, { settings, out, json, warn }: Invocation): Promise<void> {
  const contract = await project.contract();
  const { dialect, name, services, types, constants } = contract.schema;
  if (settings.read(options).hash) {
    if (!contract.hash) throw new RpccError('usage', `a ${dialect} schema has no hash`);
    const hash = await contract.hash();
    out.write(`${json ? formatAnyJson({ hash }) : hash}\n`);
    return;
  }
  await contract.check?.();
  for (const fn of allFunctions(contract.schema).filter(({ unusable }) => unusable)) {
    warn({
      severity: 'warning',
      message: `${functionLabel(fn)} cannot be called: ${fn.unusable}`,
      location: fn.location,
    });
  }
  for (const type of contract.schema.unusableTypes ?? []) warn(refusalOf(type, 'warning'));
  const own = <T extends { readonly builtIn?: boolean }>(items: readonly T[]): T[] =>
    items.filter((item) => !item.builtIn);
  const totals = {
    services: own(services).filter(({ words }) => words.length > 0).length,
    functions: own(own(services).flatMap((service) => service.functions)).length,
    types: own(types).length,
    constants: constants.length,
  };
  const parts = Object.entries(totals).flatMap(([noun, total]) => (total > 0 ? [count(total, noun.slice(0, -1))] : []));
  const path = escapeText(String(project.settings.entry('schema')?.value ?? name));
  const summary = `${out.style.good('ok')} ${path} (${dialect}): ${listOf(parts, 'and') || 'nothing declared'}`;
  out.write(`${json ? formatAnyJson({ name, dialect, ...totals }) : summary}\n`);
}

export const check: Command = {
  usage: '[SCHEMA...]',
  about: 'Reports every error in one run, each with its file, line and column.',
  options,
  shows: ['schema', 'include', 'dialect', 'json'],
  async run(invocation: Invocation): Promise<void> {
    const { words, settings, project, warn } = invocation;
    const projects = words.map((path) => new Project(settings.with(new Map([['schema', [path]]])), warn));
    for (const one of words.length > 0 ? projects : [project]) await checkProject(one, invocation);
  },
};
