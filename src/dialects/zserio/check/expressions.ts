import { ValueError } from '../../../model/errors.ts';
import { limitHint } from '../../../model/limits.ts';
import type { Location } from '../../../model/source.ts';
import type { Fields, Int } from '../../../model/value.ts';
import { quote } from '../../../text/escape.ts';
import { suggest } from '../../../text/suggest.ts';
import type { Arguments, Compound, EnumShape, Evaluate, Expression, Member, Operand, Shape } from '../shape.ts';
import { type Expr, type Named, textAt } from '../syntax/ast.ts';
import { elementTerm, fieldTerm, parameterTerm, termInside } from './access.ts';
import type { Faults } from './faults.ts';
import { applyBinary, applyUnary, commonShape, RESULT } from './operators.ts';
import type { Resolver } from './resolver.ts';
import { constantTerm, describeSort, isAssignable, type Scope, sortOf, type Term, Usage } from './scope.ts';

/** What a dotted name has led to so far: a value, a type, a function yet to be called, or the start of a package. */
type Meaning =
  | Term
  | { readonly typeNamed: Shape }
  | { readonly functionOf: Compound; readonly name: Named; readonly object?: Term }
  | { readonly prefix: string };

const NO_FIELDS = Object.freeze({});

/** Checks the types in one expression, folds its constants and compiles the rest into a closure. */
export class ExpressionChecker {
  readonly usage = new Usage();
  private readonly resolver: Resolver;
  private readonly faults: Faults;
  private scope: Scope;
  private depth = 0;

  constructor(resolver: Resolver, scope: Scope) {
    this.resolver = resolver;
    this.faults = resolver.faults;
    this.scope = scope;
  }

  /** A term that can be assigned to `shape`. */
  typed(expr: Expr, shape: Shape): Term {
    const term = this.term(expr);
    if (isAssignable(term, shape)) return term;
    return this.faults.fail(expr.location, `expected ${describeSort({ shape })}, got ${describeSort(term)}`);
  }

  /** For the codec: its faults quote the text. */
  compile(expr: Expr, { evaluate, constant }: Term): Expression {
    const text = textAt(expr.location);
    const { reads, numbers } = this.usage;
    return { text, constant, reads, numbers, evaluate: constant === undefined ? quoting(text, evaluate) : evaluate };
  }

  term(expr: Expr): Term {
    const meaning = this.meaning(expr);
    if ('shape' in meaning) return meaning;
    if ('prefix' in meaning) return this.unknown({ name: meaning.prefix, location: expr.location });
    if ('typeNamed' in meaning)
      return this.faults.fail(expr.location, `expected a value, got the type ${textAt(expr.location)}`);
    return this.faults.fail(expr.location, `${meaning.name.name} is a function`, 'Call it with ().');
  }

  private meaning(expr: Expr): Meaning {
    if (this.scope.generation) this.faults.expand(expr.location);
    this.depth++;
    this.charge(expr.location, 1, 0);
    const meaning = this.faults.nested(expr.location, () => this.visit(expr));
    this.depth--;
    if ('shape' in meaning && meaning.constant !== undefined && typeof meaning.constant !== 'string') {
      if (sortOf(meaning) !== 'float' && sortOf(meaning) !== 'bool') this.usage.numbers.add(meaning.constant as Int);
    }
    return meaning;
  }

  /** Functions that call each other could take any time and stack, so each counts with its whole body. */
  private charge(location: Location, nodes: number, height: number): void {
    const { usage, faults } = this;
    const most = faults.limits['max-expansion'];
    usage.nodes += nodes;
    usage.height = Math.max(usage.height, this.depth + height);
    if (usage.height > faults.limits['max-depth']) faults.tooDeep(location);
    if (usage.nodes > most)
      faults.fail(location, `this expands to more than ${most} nodes`, limitHint('max-expansion'));
  }

  private visit(expr: Expr): Meaning {
    const { faults } = this;
    switch (expr.kind) {
      case 'literal':
        return constantTerm(RESULT[expr.sort], expr.value);
      case 'name':
        return this.local(expr.name) ?? this.global(expr.name);
      case '@index':
        if (!this.scope.allowsIndex)
          faults.fail(expr.location, "@index belongs in an array's arguments or offset label");
        this.usage.usesIndex = true;
        return { shape: RESULT.int, evaluate: (_, __, index) => index };
      case 'member':
        return this.member(expr.object, expr.name);
      case 'element': {
        const array = this.term(expr.array);
        if (!array.isArray) faults.fail(expr.array.location, `expected an array, got ${describeSort(array)}`);
        return elementTerm(array, this.typed(expr.index, RESULT.int));
      }
      case 'call':
        return this.call(expr.callee);
      case 'unary': {
        const operand = this.term(expr.operand);
        return this.fold(expr, expr.operator, [operand], applyUnary(expr.operator, operand));
      }
      case 'binary': {
        const left = this.term(expr.left);
        const outer = this.scope;
        if (expr.operator === 'isset' && left.shape.kind === 'bitmask') this.scope = { ...outer, itemsOf: left.shape };
        const right = this.term(expr.right);
        this.scope = outer;
        return this.fold(expr, expr.operator, [left, right], applyBinary(expr.operator, left, right));
      }
      case 'ternary': {
        const test = this.typed(expr.test, RESULT.bool);
        const [yes, no] = [this.term(expr.yes), this.term(expr.no)];
        const shape = commonShape(yes, no);
        if (!shape) return this.fold(expr, '?:', [yes, no], undefined);
        const evaluate = (fields: Fields, args: Arguments, index: number): Operand =>
          (test.evaluate(fields, args, index) ? yes : no).evaluate(fields, args, index);
        return this.fold(expr, '?:', [test, yes, no], { shape, evaluate });
      }
    }
  }

  private fold({ location }: Expr, operator: string, operands: Term[], result: Term | undefined): Term {
    const { faults } = this;
    if (!result) return faults.fail(location, `${operator} cannot take ${operands.map(describeSort).join(' and ')}`);
    if (operands.some(({ constant }) => constant === undefined)) return result;
    try {
      const constant = result.evaluate(NO_FIELDS, [], 0);
      // Constants that double each other's text would outgrow the memory.
      const most = faults.limits['max-expansion'];
      if (typeof constant === 'string' && constant.length > most) {
        faults.fail(location, `this expands to more than ${most} characters`, limitHint('max-expansion'));
      }
      return constantTerm(result.shape, constant);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      return faults.fail(location, `this has no value: ${error.reason}`);
    }
  }

  private local(name: Named): Meaning | undefined {
    const { owner, sees, itemsOf } = this.scope;
    const item = itemsOf?.numbers.get(name.name);
    if (itemsOf && item !== undefined) return constantTerm(itemsOf, item);
    if (!owner) return undefined;
    const member = this.resolver.interior(owner).members.get(name.name);
    if (member && sees && !sees(member)) return undefined;
    if (member) this.usage.ownReads.add(member);
    return this.inside(owner, name);
  }

  /** A field, parameter or function: of `object`, or else of the compound that the expression stands in. */
  private inside(compound: Compound, name: Named, object?: Term): Meaning | undefined {
    const { members, parameters, functions, names } = this.resolver.interior(compound);
    const member = members.get(name.name);
    if (member) {
      this.usage.reads.add(member);
      return fieldTerm(member, object);
    }
    const position = parameters.get(name.name);
    if (position !== undefined) {
      const parameter = parameterTerm(compound, position);
      return object ? termInside(compound, object, parameter) : parameter;
    }
    if (functions.has(name.name)) return { functionOf: compound, name, object };
    return names.has(name.name) ? this.faults.abandon() : undefined;
  }

  private global(name: Named): Meaning {
    const argument = this.scope.templateArguments?.get(name.name);
    if (argument) return { typeNamed: argument };
    const declared = this.resolver.packages.find(this.scope.home, name);
    if (!declared) return { prefix: name.name };
    if (declared.node.kind === 'const') return this.resolver.constant(declared);
    return { typeNamed: this.resolver.shape({ ...name, templateArguments: [] }, this.scope) };
  }

  private member(objectExpr: Expr, name: Named): Meaning {
    const object = this.meaning(objectExpr);
    if ('prefix' in object) return this.global({ ...name, name: `${object.prefix}.${name.name}` });
    if ('typeNamed' in object && 'numbers' in object.typeNamed) return this.item(object.typeNamed, name);
    // A field may be named like its enum, as in `Color Color;`.
    if ('shape' in object && 'numbers' in object.shape) return this.item(object.shape, name);
    if (!('shape' in object) || object.isArray || object.shape.kind !== 'compound') {
      return this.faults.fail(name.location, `${textAt(objectExpr.location)} has no fields`);
    }
    const found = this.inside(object.shape, name, object);
    if (found) return found;
    const hint = suggest(name.name, this.resolver.interior(object.shape).names);
    return this.faults.fail(name.location, `${object.shape.type.name} has no ${name.name}`, hint);
  }

  private item(shape: EnumShape, { name, location }: Named): Term {
    const value = shape.numbers.get(name);
    if (value !== undefined) return constantTerm(shape, value);
    return this.faults.fail(location, `${shape.type.name} has no ${name}`, suggest(name, shape.numbers.keys()));
  }

  private call(calleeExpr: Expr): Term {
    const { location } = calleeExpr;
    const callee = this.meaning(calleeExpr);
    if ('prefix' in callee) this.unknown({ name: callee.prefix, location });
    if (!('functionOf' in callee)) return this.faults.fail(location, `${textAt(location)} is not a function`);
    const { functionOf, name, object } = callee;
    const { term, usage } = this.resolver.interior(functionOf).functions.get(name.name)?.() ?? this.faults.abandon();
    this.charge(location, usage.nodes, usage.height);
    for (const member of usage.reads) this.usage.reads.add(member);
    for (const number of usage.numbers) this.usage.numbers.add(number);
    if (object) return termInside(functionOf, object, term);
    for (const member of usage.ownReads) {
      if (this.scope.sees?.(member) === false) this.notYetRead(member, location);
      this.usage.ownReads.add(member);
    }
    return term;
  }

  private notYetRead({ name }: Member, location: Location): never {
    return this.faults.fail(location, `this needs the field ${name}, which has not been read at this point`);
  }

  private unknown({ name, location }: Named): never {
    const { owner, itemsOf } = this.scope;
    const interior = owner && this.resolver.interior(owner);
    const later = interior?.members.get(name.split('.')[0] as string);
    if (later) this.notYetRead(later, location);
    const hint = this.resolver.packages.hint(name, [...(interior?.names ?? []), ...(itemsOf?.numbers.keys() ?? [])]);
    return this.faults.fail(location, `there is no field, parameter or constant ${name}`, hint);
  }
}

export function quoting<T>(text: string, evaluate: Evaluate<T>): Evaluate<T> {
  return (fields, args, index) => {
    try {
      return evaluate(fields, args, index);
    } catch (error) {
      throw error instanceof ValueError ? new ValueError(`${quote(text, 200)} has no value: ${error.reason}`) : error;
    }
  };
}
