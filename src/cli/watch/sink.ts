import type { Contract } from '../../model/dialect.ts';
import { RpccError } from '../../model/errors.ts';
import type { RpcFunction } from '../../model/schema.ts';
import type { Type } from '../../model/type.ts';
import type { Value } from '../../model/value.ts';
import { formatJson } from '../../values/format-json.ts';
import type { Invocation } from '../command.ts';
import type { Output } from '../terminal.ts';
import { watchOptions } from './options.ts';

/** Where the replies of a call go. */
export interface Sink {
  /** Resolves once the reader has room for more. */
  add(value: Value): Promise<void> | undefined;
  end?(): void;
}

const writeTo = (out: Output, text: string): Promise<void> | undefined => (out.write(text) ? undefined : out.drained());

function jsonSink(type: Type, out: Output): Sink {
  return { add: (value) => writeTo(out, `${type.kind === 'void' ? '{}' : formatJson(type, value)}\n`) };
}

async function textSink(fn: RpcFunction, contract: Contract, out: Output, isSeries: boolean): Promise<Sink> {
  const { formatValue } = await import('../../render/value.ts');
  let index = 0;
  const counter = (): string => (isSeries ? `${out.style.dim(`[#${index++}]`)}\n` : '');
  return {
    add(value: Value): Promise<void> | undefined {
      const digest = contract.digest?.(fn, value);
      const type: Type = digest === undefined ? fn.returns : { kind: 'json' };
      return writeTo(out, counter() + formatValue(type, digest ?? value, out.style, out.width));
    },
  };
}

async function csvSink(type: Type, out: Output, hasTime: boolean): Promise<Sink> {
  const { head, row } = (await import('../../render/csv.ts')).csvTable(type);
  // A lone empty cell would make a blank line, which readers skip.
  const line = (time: string, cells: string[]): string => `${(hasTime ? [time, ...cells] : cells).join(',') || '""'}\n`;
  let pending = line('time', head);
  return {
    add(value: Value): Promise<void> | undefined {
      const text = pending + line(new Date().toISOString(), row(value));
      pending = '';
      return writeTo(out, text);
    },
  };
}

/** The sink that the flags ask for. With `isSeries`, people get a counter before each value. */
export async function createSink(
  fn: RpcFunction,
  { settings, project, out, json }: Invocation,
  isSeries: boolean,
): Promise<Sink> {
  const { returns } = fn;
  const { plot, csv, timestamps } = settings.read(watchOptions);
  if (plot !== undefined && csv) throw new RpccError('usage', '--plot and --csv exclude each other');
  if (timestamps && !csv) throw new RpccError('usage', '--timestamps goes with --csv');
  if (plot !== undefined) return (await import('./plot.ts')).plotSink(returns, plot, out);
  if (csv) return csvSink(returns, out, timestamps);
  return json ? jsonSink(returns, out) : textSink(fn, await project.contract(), out, isSeries);
}
