import type { Contract } from '../../model/dialect.ts';
import type { RpcFunction, Service } from '../../model/schema.ts';
import { findTarget } from '../../project/find-function.ts';
import { summaryOf } from '../../render/type-text.ts';
import { escapeText } from '../../text/escape.ts';
import type { Command, Invocation } from '../command.ts';
import { constantJson, functionJson, typeJson } from '../schema/json.ts';
import { constantTable, formatId, functionTable, typeTable } from '../schema/tables.ts';
import type { Output } from '../terminal.ts';

/** Each service of these functions, with its table. */
export function serviceSections(functions: readonly RpcFunction[], contract: Contract, out: Output): string[] {
  const services = new Map<Service, RpcFunction[]>();
  for (const fn of functions) services.get(fn.service)?.push(fn) ?? services.set(fn.service, [fn]);
  return [...services].map(([{ words, id, doc, builtIn }, members]) => {
    const facts = [typeof id === 'number' && `id ${formatId(id)}`, builtIn && 'built in', summaryOf(doc)].filter(
      Boolean,
    );
    const title =
      `${out.style.bold(escapeText(words.join(' ')))}  ${out.style.dim(escapeText(facts.join(', ')))}`.trim();
    return (words.length > 0 ? `${title}\n` : '') + functionTable(members, contract, out);
  });
}

export const list: Command = {
  usage: '[SERVICE]',
  shows: ['schema', 'json'],
  async run({ words, project, out, json }: Invocation): Promise<void> {
    const contract = await project.contract();
    const { schema } = contract;
    const { functions } = findTarget(schema, words);
    const isWhole = words.length === 0;
    const types = isWhole ? schema.types.filter(({ builtIn }) => !builtIn) : [];
    const constants = isWhole ? schema.constants : [];
    if (json) {
      const lines = [
        ...functions.map((fn) => functionJson(fn, contract)),
        ...types.map(typeJson),
        ...constants.map(constantJson),
      ];
      for (const line of lines) out.write(`${line}\n`);
      return;
    }
    const facts = [schema.dialect, ...Object.entries(schema.properties ?? {}).map((pair) => pair.join(' '))];
    const title = `${out.style.bold(escapeText(schema.name))}  ${out.style.dim(escapeText(facts.join(', ')))}\n`;
    const sections = [
      isWhole && title,
      ...serviceSections(functions, contract, out),
      typeTable(types, contract, out),
      constantTable(constants, out),
    ];
    out.write(sections.filter(Boolean).join('\n'));
  },
};
