import { allFunctions, functionLabel, type RpcFunction, type Schema, type Service } from '../model/schema.ts';
import type { Documented } from '../model/type.ts';
import { describeKind, describeMembers } from '../render/type-text.ts';
import { formatJson } from '../values/format-json.ts';
import { type Change, pairUp, type Report } from './change.ts';
import { TypeComparer } from './types.ts';

const ownServices = ({ services }: Schema): Service[] => services.filter(({ builtIn }) => !builtIn);
const ownFunctions = ({ functions }: Service): RpcFunction[] => functions.filter(({ builtIn }) => !builtIn);
const placeOf = ({ id, name }: Service | RpcFunction): unknown => id ?? name;

function describeMove({ id: before }: Service | RpcFunction, { id: after }: Service | RpcFunction): string | undefined {
  if (before === after || before === undefined || after === undefined) return undefined;
  return `${typeof after === 'number' ? 'was renumbered' : 'moved'} from ${before} to ${after}`;
}

function compareFunctions(old: Service, now: Service, types: TypeComparer, report: Report): void {
  const counts = new Map<string, number>();
  for (const { name } of [...old.functions, ...now.functions]) counts.set(name, (counts.get(name) ?? 0) + 1);
  // More than two of a name are overloads, which their parameters tell apart.
  const nameOf = (fn: RpcFunction): string =>
    fn.name + ((counts.get(fn.name) ?? 0) > 2 ? `(${describeMembers(fn.params)})` : '');
  const { kept, renamed, removed, added } = pairUp(ownFunctions(old), ownFunctions(now), nameOf, placeOf);
  for (const fn of removed) report(true, fn, `${functionLabel(fn)} was removed`);
  for (const fn of added) report(false, fn, `${functionLabel(fn)} was added`);
  for (const [before, after] of renamed) {
    if (before.name !== after.name) report(false, after, `${functionLabel(before)} was renamed to ${after.name}`);
  }
  for (const [before, after] of [...kept, ...renamed]) {
    const label = functionLabel(after);
    const move = describeMove(before, after);
    if (move) report(true, after, `${label} ${move}`);
    if (describeKind(before) !== describeKind(after)) {
      report(true, after, `${label} changed from ${describeKind(before)} to ${describeKind(after)}`);
      continue;
    }
    types.compare(before.params, after.params, `${label}: the parameter `, after);
    types.compare(before.returns, after.returns, `${label}: the return `, after);
  }
}

function compareServices(old: Schema, now: Schema, types: TypeComparer, report: Report): void {
  // Functions outside any service are named after their file, which does not travel.
  const nameOf = ({ words }: Service): string => words.join(' ');
  const { kept, renamed, removed, added } = pairUp(ownServices(old), ownServices(now), nameOf, placeOf);
  for (const service of removed) report(true, service, `the service ${service.name} was removed`);
  for (const service of added) report(false, service, `the service ${service.name} was added`);
  for (const [before, after] of renamed)
    report(false, after, `the service ${before.name} was renamed to ${after.name}`);
  for (const [before, after] of [...kept, ...renamed]) {
    const move = describeMove(before, after);
    if (move) report(true, after, `the service ${after.name} ${move}`);
    compareFunctions(before, after, types, report);
  }
}

function compareNamedTypes(old: Schema, now: Schema, types: TypeComparer, report: Report): void {
  const [olds, nows] = [old, now].map((schema) => schema.types.filter(({ builtIn }) => !builtIn));
  const { kept, renamed, removed, added } = pairUp(
    olds ?? [],
    nows ?? [],
    ({ name }) => name,
    ({ type }) => `${type.kind} ${describeMembers({ ...type, name: undefined })}`,
  );
  // Where there are calls, a type matters only through the functions that use it.
  const isMessage = !allFunctions(old).some(({ builtIn, service }) => !builtIn && !service.builtIn);
  for (const named of removed) report(isMessage, named, `the type ${named.name} was removed`);
  for (const named of added) report(false, named, `the type ${named.name} was added`);
  for (const [before, after] of renamed) report(false, after, `the type ${before.name} was renamed to ${after.name}`);
  for (const [before, after] of isMessage ? [...kept, ...renamed] : kept)
    types.compare(before.type, after.type, after.name, after);
}

function compareFacts(old: Schema, now: Schema, report: Report): void {
  for (const name of new Set([...Object.keys(old.properties ?? {}), ...Object.keys(now.properties ?? {})])) {
    const [before, after] = [old, now].map(({ properties }) => properties?.[name] ?? 'none');
    if (before !== after) report(name === 'protocol', {}, `${name} changed from ${before} to ${after}`);
  }
  const constants = new Map(old.constants.map((constant) => [constant.name, constant]));
  for (const constant of now.constants) {
    const [before, after] = [constants.get(constant.name), constant].map(
      (one) => one && formatJson(one.type, one.value),
    );
    if (before && before !== after)
      report(false, constant, `the constant ${constant.name} changed from ${before} to ${after}`);
  }
}

/** What differs between two versions of a schema, the breaking changes first. */
export function diffSchemas(old: Schema, now: Schema): Change[] {
  const changes = new Map<string, Change>();
  const report = (breaks: boolean, { location }: Documented, text: string): void => {
    const message = text.replace(/ {2,}/g, ' ');
    if (!changes.has(message)) changes.set(message, { breaks, message, location });
  };
  const types = new TypeComparer(report);
  compareServices(old, now, types, report);
  compareNamedTypes(old, now, types, report);
  compareFacts(old, now, report);
  return [...changes.values()].sort((a, b) => Number(b.breaks) - Number(a.breaks));
}
