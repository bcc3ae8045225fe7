import { findTarget } from '../../project/find-function.ts';
import { wrapWords } from '../../render/width.ts';
import { escapeText } from '../../text/escape.ts';
import type { Command, Invocation } from '../command.ts';
import { constantJson, functionJson, typeJson } from '../schema/json.ts';
import { constantTable, serviceSections, typeTable, unusableTable } from '../schema/tables.ts';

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
    const name = escapeText(schema.name);
    const lines = wrapWords(escapeText(facts.join(', ')), out.width - name.length - 2).map((line) =>
      out.style.dim(line),
    );
    const title = `${out.style.bold(name)}  ${lines.join(`\n${' '.repeat(name.length + 2)}`)}\n`;
    const sections = [
      isWhole && title,
      ...serviceSections(functions, contract, out),
      typeTable(types, contract, out),
      isWhole && unusableTable(schema.unusableTypes ?? [], out),
      constantTable(constants, out),
    ];
    out.write(sections.filter(Boolean).join('\n'));
  },
};
