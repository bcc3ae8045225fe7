import type { LoadContext } from '../../model/dialect.ts';
import { RpccError, within } from '../../model/errors.ts';
import { quote } from '../../text/escape.ts';
import { checkValue } from '../../values/check.ts';
import { parseData } from '../../values/parse-data.ts';
import { Draft } from './codec/draft.ts';
import { writeValue } from './codec/encoder.ts';
import { toOperand } from './operand.ts';
import { zserioOptions } from './options.ts';
import type { Arguments, Operand, Parameter, Shape } from './shape.ts';

function givenTexts({ settings }: LoadContext): Map<string, string> {
  const pairs = settings.read(zserioOptions).param.map((word): [string, string] => {
    const at = word.indexOf('=');
    if (at < 1) throw new RpccError('usage', `expected NAME=VALUE after --param, got ${quote(word)}`);
    return [word.slice(0, at), word.slice(at + 1)];
  });
  return new Map(pairs);
}

/** The arguments of an outermost type, from `--param`. Those of a parameter's own type go by `outer.inner`. */
export function rootArguments(root: Shape, context: LoadContext): Arguments {
  const { limits } = context;
  const texts = givenTexts(context);

  function argumentsOf(shape: Shape, prefix: string): Arguments {
    return shape.kind === 'compound' ? shape.parameters.map((parameter) => argument(parameter, prefix)) : [];
  }

  function argument({ name: own, shape }: Parameter, prefix: string): Operand {
    const name = prefix + own;
    const text = texts.get(name);
    if (text === undefined) {
      const hint = `Give it with --param ${name}=VALUE.`;
      throw new RpccError('usage', `${root.type.name} needs its parameter ${name} (${shape.type.name})`, { hint });
    }
    const args = argumentsOf(shape, `${name}.`);
    const isData =
      shape.kind === 'compound' || shape.kind === 'extern' || (shape.kind === 'bitmask' && text[0] === '[');
    try {
      const value = checkValue(shape.type, isData ? parseData({ path: `--param ${name}`, text }, limits) : text, {
        limits,
      });
      // Drafting a compound checks its rules and fills in its defaults.
      return shape.kind === 'compound' ? writeValue(new Draft(limits), shape, value, args) : toOperand(shape, value);
    } catch (error) {
      throw within(error, `--param ${name}`);
    }
  }

  return argumentsOf(root, '');
}
