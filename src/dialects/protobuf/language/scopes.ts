import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { closest } from '../../../text/suggest.ts';
import { SCALARS } from '../wire/scalars.ts';
import {
  type Declaration,
  type EnumDeclaration,
  fullName,
  type MessageDeclaration,
  type Reference,
} from './declarations.ts';
import type { ProtoFile } from './files.ts';

export type TypeDeclaration = MessageDeclaration | EnumDeclaration;

const parentOf = (scope: string): string => scope.slice(0, Math.max(0, scope.lastIndexOf('.')));

/** Finds types by protoc's rules. */
export class Scopes {
  private readonly types = new Map<string, TypeDeclaration>();
  private readonly packages = new Set<string>();
  private readonly diagnostics: Diagnostics;
  private readonly isWhole: boolean;

  constructor(files: readonly ProtoFile[], diagnostics: Diagnostics) {
    this.diagnostics = diagnostics;
    this.isWhole = files.every(({ isWhole }) => isWhole);
    const all = files.flatMap(({ declarations }) => declarations);
    diagnostics.refuseRepeats<Declaration>(all, fullName, (repeat) => `${fullName(repeat)} is declared twice`);
    for (const declaration of all) {
      if (declaration.kind === 'message' || declaration.kind === 'enum')
        this.types.set(fullName(declaration), declaration);
    }
    for (const file of files) {
      for (let name = file.package ?? ''; name !== ''; name = parentOf(name)) this.packages.add(name);
    }
  }

  find({ name, location }: Reference, scope: string): TypeDeclaration | undefined {
    const found = this.types.get(this.qualify(name, scope));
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
  private qualify(name: string, innermost: string): string {
    if (name.startsWith('.')) return name.slice(1);
    const [first = ''] = name.split('.');
    for (let scope = innermost; scope !== ''; scope = parentOf(scope)) {
      const head = `${scope}.${first}`;
      if (this.types.has(head) || (first !== name && this.packages.has(head))) return `${scope}.${name}`;
    }
    return name;
  }
}
