import { RpccError, within } from '../../model/errors.ts';
import { type Type, typeName } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { chartCapacity, formatChart } from '../../render/chart.ts';
import { escapeText } from '../../text/escape.ts';
import { shortestFloat } from '../../values/float.ts';
import { parsePath, typeAt, valueAt } from '../../values/path.ts';
import type { Output } from '../terminal.ts';
import type { Sink } from './sink.ts';

const HEIGHT = 12;
const WIDTH_OF_PIPE = 80;
const MOST_WIDTH = 400;
/** Between two drawings. */
const FRAME_MS = 50;

function plottedType(returns: Type, field: string): Type {
  let type: Type;
  try {
    type = typeAt(returns, parsePath(field));
  } catch (error) {
    throw within(error, '--plot');
  }
  if (['int', 'float', 'bool', 'json'].includes(type.kind)) return type;
  throw new RpccError('usage', `--plot: expected a field that is a number, got ${field} (${typeName(type)})`);
}

/** Redraws a chart in place on a terminal; a pipe gets it once, at the end. */
export function plotSink(returns: Type, field: string, out: Output): Sink {
  const type = plottedType(returns, field);
  const path = parsePath(field);
  const values: number[] = [];
  let drawnLines = 0;
  let timer: NodeJS.Timeout | undefined;

  function draw(): void {
    timer = undefined;
    const width = out.isTerminal ? Math.min(out.width, MOST_WIDTH) : WIDTH_OF_PIPE;
    const lines = formatChart(escapeText(field), values, width, HEIGHT, out.style);
    out.write(`${drawnLines > 0 ? `\x1b[${drawnLines}F\x1b[J` : ''}${lines.join('\n')}\n`);
    drawnLines = lines.length;
  }

  return {
    add(value: Value): undefined {
      const number = Number(valueAt(value, path) ?? Number.NaN);
      if (values.push(type.kind === 'float' ? shortestFloat(number, type.bits) : number) > chartCapacity(MOST_WIDTH))
        values.shift();
      if (out.isTerminal) timer ??= setTimeout(draw, FRAME_MS);
    },
    end(): void {
      clearTimeout(timer);
      if (values.length > 0) draw();
    },
  };
}
