import type { Int } from '../../model/value.ts';
import type { Layout } from '../layout.ts';

/** The only way for text or numbers from a schema to enter generated code. */
export function literal(value: string | Int): string {
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'bigint' ? `${value}n` : String(Number(value));
}

/** Up to this many keys, comparing with each beats a Map. */
const FEW_KEYS = 8;

/** The JavaScript for one direction of one codec, as it is put together. */
export class Program {
  private readonly imports = new Map<unknown, string>();
  private readonly functions = new Map<Layout, string>();
  private variables = 0;

  /** The name under which the code sees a value of ours. */
  use(value: unknown): string {
    const name = this.imports.get(value) ?? `use${this.imports.size}`;
    this.imports.set(value, name);
    return name;
  }

  /** An expression for what `table` has under the variable `key`, or else `otherwise`. */
  lookUp(table: ReadonlyMap<string | Int, string | Int>, key: string, otherwise: string): string {
    if (table.size > FEW_KEYS) return `${this.use(table)}.get(${key}) ?? ${otherwise}`;
    return [...table].map(([from, to]) => `${key} === ${literal(from)} ? ${literal(to)} : `).join('') + otherwise;
  }

  variable(): string {
    return `v${this.variables++}`;
  }

  /** The name of the function for a layout, which `link` will have written. */
  functionFor(layout: Layout): string {
    const name = this.functions.get(layout) ?? `part${this.functions.size}`;
    this.functions.set(layout, name);
    return name;
  }

  /**
   * Compiles a function with `parameters` and a `body` for every layout that was asked for, and lastly `main`.
   * Undefined where Node is told not to compile text.
   */
  link<Main>(main: () => string, parameters: string, body: (layout: Layout) => string): Main | undefined {
    const parts: string[] = [];
    // A body may ask for more functions, which this loop then reaches too.
    for (const [layout, name] of this.functions)
      parts.push(`const ${name} = (${parameters}) => {\n${body(layout)}\n};`);
    parts.push(`return ${main()};`);
    const imports = [...this.imports.values()].map((name, index) => `const ${name} = imports[${index}];`);
    const source = ["'use strict';", ...imports, ...parts].join('\n');
    try {
      return new Function('imports', source)([...this.imports.keys()]) as Main;
    } catch (error) {
      if (error instanceof EvalError) return undefined;
      throw error;
    }
  }
}
