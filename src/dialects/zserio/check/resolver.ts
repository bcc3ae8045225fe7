import type { Field, Type } from '../../../model/type.ts';
import { count } from '../../../text/wording.ts';
import { builtIn } from '../built-ins.ts';
import type { Compound, Member, Shape } from '../shape.ts';
import type { CompoundNode, Declaration, FunctionNode, Named, TypeRef } from '../syntax/ast.ts';
import { BUILT_IN_TYPE } from '../syntax/lexicon.ts';
import { checkConstant, checkEnum } from './constants.ts';
import { ExpressionChecker } from './expressions.ts';
import type { Faults } from './faults.ts';
import type { Declared, Packages } from './packages.ts';
import type { CheckedFunction, Interior, Scope, Term, TypeScope } from './scope.ts';

/** The names of nested instantiations can double with each level. */
const LONGEST_ARGUMENTS = 200;
const COMMON_TYPES = ['bool', 'string', 'bytes', 'extern', 'varsize', 'float32', 'uint8', 'uint16', 'uint32', 'int32'];

export function isTemplate(node: Declaration): node is CompoundNode {
  return 'templateParameters' in node && node.templateParameters.length > 0;
}

/** Turns type names into shapes, on demand and each once. Templates are instantiated as they are named. */
export class Resolver {
  readonly packages: Packages;
  readonly faults: Faults;
  /** Every compound so far, with the way to its names. Resolving those may add more. */
  readonly compounds = new Map<Compound, () => Interior>();
  private readonly shapes = new Map<Declared, () => Shape>();
  private readonly constants = new Map<Declared, () => Term>();
  private readonly instances = new Map<string, Compound>();
  private readonly serials = new Map<Shape, number>();

  constructor(packages: Packages, faults: Faults) {
    this.packages = packages;
    this.faults = faults;
    for (const declared of packages.declared) {
      const { node, home } = declared;
      if (node.kind === 'const')
        this.constants.set(
          declared,
          faults.lazy(node, () => checkConstant(this, node, { home })),
        );
      else
        this.shapes.set(
          declared,
          faults.lazy(node, () => this.define(declared)),
        );
    }
  }

  constant(declared: Declared): Term {
    return (this.constants.get(declared) as () => Term)();
  }

  declaredShape(declared: Declared): Shape {
    return (this.shapes.get(declared) as () => Shape)();
  }

  interior(compound: Compound): Interior {
    return (this.compounds.get(compound) as () => Interior)();
  }

  shape(ref: TypeRef, scope: TypeScope): Shape {
    const { faults, packages } = this;
    const { name, location, templateArguments: given } = ref;
    if (BUILT_IN_TYPE.test(name) || name.includes(':')) return builtIn(name);
    if (scope.generation) faults.expand(location);
    const argument = scope.templateArguments?.get(name);
    if (argument) return given.length === 0 ? argument : faults.fail(location, `${name} is not a template`);
    const declared =
      packages.find(scope.home, ref) ??
      faults.fail(location, `there is no type ${name}`, packages.hint(name, COMMON_TYPES));
    const { node } = declared;
    if (['const', 'service', 'pubsub', 'rule_group'].includes(node.kind)) {
      faults.fail(location, `expected a type, got the ${node.kind} ${name}`);
    }
    if (isTemplate(node)) return this.instantiate(declared, node, ref, scope);
    if (given.length > 0 && node.kind !== 'sql_table') faults.fail(location, `${name} is not a template`);
    return this.declaredShape(declared);
  }

  private define({ node, home, fullName }: Declared): Shape {
    switch (node.kind) {
      case 'subtype':
      case 'instantiate':
        return this.shape(node.ref, { home });
      case 'enum':
      case 'bitmask':
        return checkEnum(this, node, fullName, { home });
      case 'struct':
      case 'choice':
      case 'union':
        return this.createCompound(node, fullName, { home });
      default:
        return { kind: 'sql', type: { kind: 'void', name: fullName } };
    }
  }

  private instantiate({ fullName, home }: Declared, node: CompoundNode, ref: TypeRef, scope: TypeScope): Compound {
    const { faults, serials } = this;
    const [wanted, given] = [node.templateParameters, ref.templateArguments];
    if (wanted.length !== given.length) {
      faults.fail(
        ref.location,
        `expected ${count(wanted.length, 'template argument')} for ${ref.name}, got ${given.length}`,
      );
    }
    const shapes = given.map((argument) => faults.nested(argument.location, () => this.shape(argument, scope)));
    for (const shape of shapes) if (!serials.has(shape)) serials.set(shape, serials.size);
    const key = `${fullName} ${shapes.map((shape) => serials.get(shape))}`;
    const known = this.instances.get(key);
    if (known) return known;

    const generation = (scope.generation ?? 0) + 1;
    if (generation > faults.limits['max-depth']) faults.tooDeep(ref.location);
    const names = shapes.map(({ type }) => type.name?.replace(/^[\w.]*\./, '')).join(', ');
    const name = `${fullName}<${names.length > LONGEST_ARGUMENTS ? `${names.slice(0, LONGEST_ARGUMENTS)}…` : names}>`;
    const templateArguments = new Map(wanted.map((parameter, index) => [parameter.name, shapes[index] as Shape]));
    const compound = this.createCompound(node, name, { home, templateArguments, generation });
    this.instances.set(key, compound);
    return compound;
  }

  private createCompound(node: CompoundNode, name: string, scope: TypeScope): Compound {
    const fields: Field[] = [];
    const head = { name, doc: node.doc, location: node.location };
    const mayBeEmpty = node.fields.length === 0 || node.cases.some(({ field }) => !field);
    const type: Type =
      node.kind === 'struct'
        ? { ...head, kind: 'struct', fields }
        : { ...head, kind: 'union', branches: fields, mayBeEmpty };
    const compound: Compound = { kind: 'compound', type, fields, node, parameters: [], members: [] };
    this.compounds.set(
      compound,
      this.faults.lazy(node, () => this.open(compound, { ...scope, owner: compound })),
    );
    return compound;
  }

  /** Resolves the types of a compound's parts. Its expressions wait, as they may look into other compounds. */
  private open(compound: Compound, scope: Scope): Interior {
    const { faults } = this;
    const { node } = compound;
    const parts: Named[] = [...node.parameters, ...node.fields, ...node.functions];
    faults.diagnostics.refuseRepeats(
      [...node.templateParameters, ...parts],
      ({ name }) => name,
      ({ name }) => `${name} is declared twice in ${node.name}`,
    );
    if (scope.generation) for (const { location } of [node, ...parts]) faults.expand(location);

    const parameters = new Map<string, number>();
    for (const { name, ref } of node.parameters) {
      const shape = faults.attempt(() => this.shape(ref, scope));
      if (shape) parameters.set(name, compound.parameters.push({ name, shape }) - 1);
    }
    const members = new Map<string, Member>();
    for (const field of node.fields) {
      const shape = faults.attempt(() => this.shape(field.use.ref, scope));
      if (!shape) continue;
      const member = { name: field.name, node: field, index: compound.members.length, shape, arguments: [] };
      compound.members.push(member);
      if (!members.has(field.name)) members.set(field.name, member);
    }
    const functions = new Map(node.functions.map((fn) => [fn.name, faults.lazy(fn, () => this.function(fn, scope))]));
    return { scope, parameters, members, functions, names: new Set(parts.map(({ name }) => name)) };
  }

  private function({ ref, body }: FunctionNode, scope: Scope): CheckedFunction {
    const shape = this.shape(ref, scope);
    const checker = new ExpressionChecker(this, scope);
    const { evaluate, constant } = checker.typed(body, shape);
    return { term: { shape, evaluate, constant }, usage: checker.usage };
  }
}
