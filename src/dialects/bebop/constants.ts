import type { LoadContext } from '../../model/dialect.ts';
import { ValueError } from '../../model/errors.ts';
import type { Constant } from '../../model/schema.ts';
import type { Type } from '../../model/type.ts';
import { getField } from '../../model/value.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { quote } from '../../text/escape.ts';
import { checkValue } from '../../values/check.ts';
import { readDecorators } from './decorators.ts';
import { SCALARS } from './scalars.ts';
import { stringValue } from './terms.ts';
import type { ConstantNode } from './tree.ts';

const VARIABLE = /\$\{(\w*)\}/g;

/** A constant with its value checked, or undefined once its fault is reported. */
export function resolveConstant(
  node: ConstantNode,
  env: LoadContext['env'],
  diagnostics: Diagnostics,
): Constant | undefined {
  const { doc } = readDecorators(node, 'a constant', ['deprecated'], diagnostics);
  const type = SCALARS.get(node.type.text);
  if (!type || type.kind === 'date') {
    diagnostics.error(node.type, `expected a number type, bool, string or guid, got ${quote(node.type.text)}`);
    return undefined;
  }
  try {
    return { name: node.name, type, value: checkValue(type, literalOf(node, type, env)), doc, location: node.location };
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    diagnostics.error(node.value, error.reason, error.hint);
    return undefined;
  }
}

function literalOf({ value, isNegative }: ConstantNode, type: Type, env: LoadContext['env']): string {
  const written = (isNegative ? '-' : '') + value.text;
  const isVariable = written.startsWith('$');
  const wantsText = type.kind === 'string' || type.kind === 'guid';
  if (!isVariable && wantsText !== /^["']/.test(written)) {
    throw new ValueError(`expected a ${type.name} ${wantsText ? 'in' : 'without'} quotes, got ${quote(written)}`);
  }
  const substitute = (_: string, name: string): string => {
    const text = getField(env, name);
    if (text === undefined) throw new ValueError(`the environment variable ${quote(name)} is not set`);
    return text;
  };
  const text = (wantsText ? stringValue(value) : written).replace(VARIABLE, substitute);
  if (type.kind !== 'bool' || text === 'true' || text === 'false') return text;
  throw new ValueError(`expected true or false, got ${quote(text)}`);
}
