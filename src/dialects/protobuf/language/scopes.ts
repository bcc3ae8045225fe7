import { resolve } from 'node:path';
import type { Source } from '../../../model/source.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { closest } from '../../../text/suggest.ts';
import { SCALARS } from '../wire/scalars.ts';
import { type Declaration, type EnumDeclaration, fullName, type MessageDeclaration } from './declarations.ts';
import type { ProtoFile } from './files.ts';
import type { Reference } from './tree.ts';

export type TypeDeclaration = MessageDeclaration | EnumDeclaration;

const parentOf = (scope: string): string => scope.slice(0, Math.max(0, scope.lastIndexOf('.')));

/** Each file with those that it imports, and those that they pass on with `import public`. */
function visibleSources(files: readonly ProtoFile[]): Map<Source, Set<Source>> {
  const byPath = new Map(files.map((file) => [resolve(file.source.path), file]));
  const visibleFrom = (start: ProtoFile): Set<Source> => {
    const seen = new Set([start]);
    for (const file of seen) {
      for (const { path, isPublic } of file.uses) if (isPublic || file === start) seen.add(byPath.get(path) ?? start);
    }
    return new Set([...seen].map(({ source }) => source));
  };
  return new Map(files.map((file) => [file.source, visibleFrom(file)]));
}

/** Finds types by protoc's rules. */
export class Scopes {
  private readonly types = new Map<string, TypeDeclaration>();
  /** The files that are in each package, or below it. */
  private readonly packages = new Map<string, Source[]>();
  private readonly visible: ReadonlyMap<Source, ReadonlySet<Source>>;
  private readonly diagnostics: Diagnostics;
  private readonly isWhole: boolean;

  constructor(files: readonly ProtoFile[], diagnostics: Diagnostics) {
    this.diagnostics = diagnostics;
    this.visible = visibleSources(files);
    this.isWhole = files.every(({ isWhole }) => isWhole);
    const all = files.flatMap(({ declarations }) => declarations);
    diagnostics.refuseRepeats<Declaration>(all, fullName, (repeat) => `${fullName(repeat)} is declared twice`);
    for (const declaration of all) {
      if (declaration.kind === 'message' || declaration.kind === 'enum')
        this.types.set(fullName(declaration), declaration);
    }
    for (const file of files) {
      for (let name = file.package ?? ''; name !== ''; name = parentOf(name)) {
        this.packages.set(name, [...(this.packages.get(name) ?? []), file.source]);
      }
    }
  }

  find({ name, location }: Reference, scope: string): TypeDeclaration | undefined {
    const visible = this.visible.get(location.source);
    // A file that is not imported hides no type of one that is, but it serves where protoc would find none.
    const found =
      this.types.get(this.qualify(name, scope, (source) => visible?.has(source) === true)) ??
      this.types.get(this.qualify(name, scope, () => true));
    // A type that an earlier error hides is no further fault.
    if (found || !this.isWhole) return found;
    const known = [...this.types.values()];
    const namesake = known.find((type) => type.name === name.split('.').at(-1));
    const nearest = namesake
      ? fullName(namesake)
      : closest(name, [...SCALARS.keys(), ...known.map((type) => type.name)]);
    this.diagnostics.error(location, `there is no type ${name}`, nearest && `Did you mean ${nearest}?`);
    return undefined;
  }

  findMessage(reference: Reference, scope: string): MessageDeclaration | undefined {
    const found = SCALARS.has(reference.name) ? 'scalar' : this.find(reference, scope);
    if (found === undefined || (found !== 'scalar' && found.kind === 'message')) return found;
    this.diagnostics.error(reference.location, `expected a message, got ${reference.name}`);
    return undefined;
  }

  /** The innermost scope that has the first part of the name must have the rest too. */
  private qualify(name: string, innermost: string, counts: (source: Source) => boolean): string {
    if (name.startsWith('.')) return name.slice(1);
    const [first = ''] = name.split('.');
    for (let scope = innermost; scope !== ''; scope = parentOf(scope)) {
      const head = `${scope}.${first}`;
      const type = this.types.get(head);
      const sources = type ? [type.location.source] : first === name ? undefined : this.packages.get(head);
      if (sources?.some(counts)) return `${scope}.${name}`;
    }
    return name;
  }
}
