import { closest } from '../../../text/suggest.ts';
import { listOf } from '../../../text/wording.ts';
import type { Declaration, FileNode, Named } from '../syntax/ast.ts';
import type { Faults } from './faults.ts';

export interface Package {
  readonly name: string;
  readonly own: ReadonlyMap<string, Declared>;
  readonly singleImports: Map<string, Set<Declared>>;
  readonly wildcardImports: Set<Package>;
}

export interface Declared {
  readonly fullName: string;
  readonly node: Declaration;
  readonly home: Package;
}

/** Says which declaration a name means in which file. */
export class Packages {
  readonly declared: Declared[] = [];
  private readonly byShortName = new Map<string, Declared[]>();
  private readonly byName = new Map<string, Package>();
  private readonly faults: Faults;

  constructor(files: readonly FileNode[], faults: Faults) {
    this.faults = faults;
    const packages = files.map((file) => this.declare(file));
    for (const [index, file] of files.entries()) this.link(file, packages[index] as Package);
  }

  private declare(file: FileNode): Package {
    const own = new Map<string, Declared>();
    const home: Package = { name: file.package?.name ?? '', own, singleImports: new Map(), wildcardImports: new Set() };
    this.byName.set(home.name, home);
    for (const node of file.declarations) {
      if (own.has(node.name)) {
        this.faults.diagnostics.error(node.location, `${node.name} is declared twice`);
        continue;
      }
      const declared = { fullName: home.name ? `${home.name}.${node.name}` : node.name, node, home };
      own.set(node.name, declared);
      this.declared.push(declared);
      const namesakes = this.byShortName.get(node.name);
      if (namesakes) namesakes.push(declared);
      else this.byShortName.set(node.name, [declared]);
    }
    return home;
  }

  private link({ imports }: FileNode, { singleImports, wildcardImports }: Package): void {
    for (const { packageName, symbol, location } of imports) {
      const other = this.byName.get(packageName) as Package;
      const found = symbol === undefined ? undefined : other.own.get(symbol);
      if (symbol === undefined) wildcardImports.add(other);
      else if (found) singleImports.set(symbol, (singleImports.get(symbol) ?? new Set<Declared>()).add(found));
      else
        this.faults.diagnostics.error(location, `${packageName} has no ${symbol}`, nearest(symbol, other.own.keys()));
    }
  }

  find(from: Package, { name, location }: Named): Declared | undefined {
    const [found, ...rivals] = this.candidates(from, name);
    if (!found || rivals.length === 0) return found;
    const names = [found, ...rivals].map(({ fullName }) => fullName);
    return this.faults.fail(location, `${name} may mean ${listOf(names)}`, 'Write its full name.');
  }

  private candidates(from: Package, name: string): Declared[] {
    const dot = name.lastIndexOf('.');
    const short = name.slice(dot + 1);
    const singles = from.singleImports.get(short);
    if (dot >= 0) {
      const found = this.byName.get(name.slice(0, dot))?.own.get(short);
      return found && (found.home === from || from.wildcardImports.has(found.home) || singles?.has(found))
        ? [found]
        : [];
    }
    const own = from.own.get(name);
    if (own || singles) return [...new Set([...(own ? [own] : []), ...(singles ?? [])])];
    const namesakes = this.byShortName.get(name) ?? [];
    return namesakes.length <= from.wildcardImports.size
      ? namesakes.filter(({ home }) => from.wildcardImports.has(home))
      : [...from.wildcardImports].flatMap((other) => other.own.get(name) ?? []);
  }

  /** What to do about a name that was not found. `local` are further names in reach. */
  hint(name: string, local: Iterable<string>): string | undefined {
    const short = name.slice(name.lastIndexOf('.') + 1);
    const hidden = this.byShortName.get(short)?.find(({ fullName }) => short === name || fullName === name);
    if (hidden?.home.name) return `Import it with: import ${hidden.fullName};`;
    return nearest(short, [...local, ...this.byShortName.keys()]);
  }
}

function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const similar = closest(name, candidates);
  return similar && `Did you mean ${similar}?`;
}
