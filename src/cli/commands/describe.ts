import type { Contract } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import { allFunctions, functionLabel, type NamedType, type RpcFunction } from '../../model/schema.ts';
import type { Documented, Type } from '../../model/type.ts';
import { fieldsOf } from '../../project/arguments.ts';
import { namesMatching, refuseUnusableType } from '../../project/find-function.ts';
import { formatLocation } from '../../render/problem.ts';
import { describeKind } from '../../render/type-text.ts';
import { escapeLines, escapeText, quote } from '../../text/escape.ts';
import { suggest } from '../../text/suggest.ts';
import type { Command, Invocation } from '../command.ts';
import { exampleOf } from '../schema/example.ts';
import { constantJson, functionJson, typeJson } from '../schema/json.ts';
import {
  constantTable,
  fieldTable,
  formatId,
  keywordOf,
  memberTable,
  serviceSections,
  sizeOf,
} from '../schema/tables.ts';
import type { Output } from '../terminal.ts';

function heading(
  name: string,
  facts: readonly (string | false)[],
  { doc, location }: Documented,
  { style }: Output,
): string {
  const all = [...facts, location && formatLocation(location)].filter(Boolean).join(', ');
  return `${style.bold(escapeText(name))}  ${style.dim(escapeText(all))}\n${doc ? `${escapeLines(doc.trim())}\n` : ''}`;
}

function bytesOf(what: string, type: Type, contract: Contract): string | false {
  const size = sizeOf(type, contract);
  return size !== '' && `${what}${size} ${size === '1' ? 'byte' : 'bytes'}`;
}

function describeFunction(fn: RpcFunction, contract: Contract, out: Output): string {
  // An id that is text, such as a path, is whole by itself.
  const ids = (typeof fn.id === 'string' ? [fn.id] : [fn.service.id, fn.id])
    .filter((id) => id !== undefined)
    .map(formatId);
  const sizes = fn.unusable
    ? []
    : [bytesOf('takes ', fn.params, contract), !fn.oneWay && bytesOf('returns ', fn.returns, contract)];
  return [
    heading(functionLabel(fn), [describeKind(fn), ids.length > 0 && `id ${ids.join('/')}`, ...sizes], fn, out),
    fieldTable('parameter', fieldsOf(fn.params), out),
    fn.oneWay ? '' : fieldTable('return', fieldsOf(fn.returns), out),
    `${escapeText(fn.unusable ? `It cannot be called: ${fn.unusable}.` : `example: rpcc ${exampleOf(fn, contract)}`)}\n`,
  ].join('');
}

function describeType(named: NamedType, contract: Contract, out: Output): string {
  const { name, type } = named;
  const about = { doc: named.doc ?? type.doc, location: named.location ?? type.location };
  return heading(name, [keywordOf(named), bytesOf('', type, contract)], about, out) + memberTable(type, out);
}

/** What is declared directly in a package or the like. */
function namesInside(scope: string, names: readonly string[]): string[] {
  return names.filter((name) => `.${name.slice(0, Math.max(0, name.lastIndexOf('.')))}`.endsWith(`.${scope}`));
}

export const describe: Command = {
  usage: 'NAME',
  about: 'A package or service in front of the name can be left out.',
  shows: ['schema', 'json'],
  examples: [['describe math add', 'a function; math.add works too']],
  async run({ words, project, out, json }: Invocation): Promise<void> {
    if (words.length === 0)
      throw new RpccError('usage', 'describe needs a name', { hint: 'rpcc list shows them all.' });
    const contract = await project.contract();
    const { schema } = contract;
    const wanted = words.join('.').replaceAll(' ', '.');
    const dotted = (fn: RpcFunction): string => functionLabel(fn).replaceAll(' ', '.');
    const all = allFunctions(schema);
    const names = [
      ...schema.services.map((service) => service.words.join('.')),
      ...all.map(dotted),
      ...[...schema.types, ...schema.constants].map(({ name }) => name),
    ].filter(Boolean);
    // The name of a type may hold spaces, as in `Pair<a, b>`.
    const named = [wanted, words.join(' ')].flatMap((word) => namesMatching(word, names));
    const matches = new Set(named.length > 0 ? named : namesInside(wanted, names));
    if (matches.size === 0) {
      refuseUnusableType(schema, words.join(' '));
      const hint = suggest(wanted, new Set([...names, ...names.map((name) => name.replace(/.*\./, ''))]));
      throw new RpccError('usage', `the schema declares nothing named ${quote(words.join(' '))}`, { hint });
    }
    const members = all.filter((fn) => matches.has(fn.service.words.join('.')));
    const functions = all.filter((fn) => matches.has(dotted(fn)));
    const types = schema.types.filter(({ name }) => matches.has(name));
    const constants = schema.constants.filter(({ name }) => matches.has(name));
    if (json) {
      const lines = [...members, ...functions].map((fn) => functionJson(fn, contract));
      for (const line of [...lines, ...types.map(typeJson), ...constants.map(constantJson)]) out.write(`${line}\n`);
      return;
    }
    const sections = [
      ...serviceSections(members, contract, out),
      ...functions.map((fn) => describeFunction(fn, contract, out)),
      ...types.map((named) => describeType(named, contract, out)),
      constantTable(constants, out),
    ];
    out.write(sections.filter(Boolean).join('\n'));
  },
};
