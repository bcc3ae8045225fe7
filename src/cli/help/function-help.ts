import type { Contract } from '../../model/dialect.ts';
import type { Option, OptionTable } from '../../model/options.ts';
import type { RpcFunction } from '../../model/schema.ts';
import { type Field, typeName } from '../../model/type.ts';
import { fieldsOf } from '../../project/arguments.ts';
import { callWords } from '../../project/example.ts';
import { nextWords, shortName, type Target } from '../../project/find-function.ts';
import { describeKind, describeMembers, describeRange, summaryOf } from '../../render/type-text.ts';
import { listOf } from '../../text/wording.ts';
import { isSkippable } from '../../values/check.ts';
import { formatJson } from '../../values/format-json.ts';
import { callOptions } from '../call/prepare-call.ts';
import { GLOBAL_OPTIONS, RESERVED_FLAGS } from '../flags.ts';
import { exampleOf, prefixFor } from '../schema/example.ts';
import type { Output } from '../terminal.ts';
import { watchOptions } from '../watch/options.ts';
import { MORE_FLAGS, pickOptions } from './command-help.ts';
import { formatPage, type HelpPage, type Listing } from './page.ts';

function signatureOf(fn: RpcFunction): string {
  const returns = describeMembers(fn.returns);
  const kind = describeKind(fn);
  return `(${describeMembers(fn.params)})${returns && !fn.oneWay ? ` → ${returns}` : ''}${kind === 'function' ? '' : `; ${kind}`}`;
}

/** The services, namespaces and functions that can follow some words. */
export function subcommandsOf(target: Pick<Target, 'path' | 'functions'>): Listing {
  const depth = target.path.length;
  const names = nextWords(target);
  const groups = new Map<string, RpcFunction[]>(names.map((name) => [name, []]));
  for (const fn of target.functions) groups.get(fn.service.words[depth] ?? fn.name)?.push(fn);
  return [...groups].map(([name, functions]) => {
    const first = functions[0] as RpcFunction;
    const words = [...target.path, shortName(name, names)].join(' ');
    const members = listOf(nextWords({ path: [...target.path, name], functions }), 'and', 6);
    const isFunction = first.service.words.length === depth;
    const text = isFunction ? `${signatureOf(first)} ${summaryOf(first.doc)}` : summaryOf(first.service.doc) || members;
    return [prefixFor(words) + words, text.trim()];
  });
}

function argumentOption({ name, type, doc, default: usual }: Field): Option {
  const facts = [
    [typeName(type), describeRange(type)].filter(Boolean).join(': '),
    usual !== undefined && `default ${formatJson(type, usual)}`,
    RESERVED_FLAGS.has(name) && 'not by name, which is a flag',
  ];
  return { kind: 'text', describe: [facts.filter(Boolean).join('; '), summaryOf(doc)].filter(Boolean).join('. ') };
}

function placeholderOf(field: Field): string {
  const word = field.name.toUpperCase() + (field.type.kind === 'array' ? '...' : '');
  if (field.namedOnly) return `[--${field.name} ${word}]`;
  return isSkippable(field) ? `[${word}]` : word;
}

function functionPage(fn: RpcFunction, contract: Contract): HelpPage {
  const fields = fieldsOf(fn.params);
  const label = callWords(fn, contract).join(' ');
  const returns = fn.oneWay ? '' : describeMembers(fn.returns);
  const kind = describeKind(fn);
  const facts = [
    fn.doc,
    `${kind === 'function' ? 'Returns' : `This is ${/^e/.test(kind) ? 'an' : 'a'} ${kind}, and returns`} ${returns || 'nothing'}.`,
    fn.unusable && `It cannot be called: ${fn.unusable}.`,
  ];
  const streamFlags = [
    ...(fn.deviceStreams ? ['count', 'stop'] : []),
    ...(fn.clientStreams && !fn.endless ? ['final'] : []),
  ];
  const flags = ['data', ...streamFlags, 'url', 'timeout', 'json', 'trace'].filter(
    (flag) => !fields.some(({ name }) => name === flag),
  );
  const parameters: OptionTable = Object.fromEntries(fields.map((field) => [field.name, argumentOption(field)]));
  return {
    usage: [[prefixFor(label) + label, ...fields.map(placeholderOf)].join(' ')],
    about: facts.filter(Boolean).join('\n'),
    flags: {
      'Arguments by position or by name': parameters,
      Flags: pickOptions(flags, { ...GLOBAL_OPTIONS, ...callOptions, ...watchOptions }),
    },
    examples: fn.unusable ? [] : [[exampleOf(fn, contract), '']],
  };
}

/** Help for a service, or for each overload of a function. */
export async function targetHelp(target: Target, contract: Contract, out: Output): Promise<string> {
  const [first] = target.functions;
  const servicePage: HelpPage = {
    usage: [`${target.path.join(' ')} FUNCTION [ARG...]`],
    about: first?.service.words.length === target.path.length ? first.service.doc : undefined,
    commands: subcommandsOf(target),
    flags: {},
    closing: `Add --help to a function for its arguments. ${MORE_FLAGS}`,
  };
  const pages = target.isFunction ? target.functions.map((fn) => functionPage(fn, contract)) : [servicePage];
  return (await Promise.all(pages.map((page) => formatPage(page, out)))).join('\n');
}
