import { basename, extname } from 'node:path';
import type { Limits } from '../../../model/limits.ts';
import { type Constant, createService, type NamedType, type Schema, type Service } from '../../../model/schema.ts';
import type { Type } from '../../../model/type.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { withinStack } from '../../../syntax/stack.ts';
import { quote } from '../../../text/escape.ts';
import { fromOperand } from '../operand.ts';
import { RAW_BYTES, type Shape } from '../shape.ts';
import type { FileNode, Named, PubsubNode, ServiceNode, TypeRef } from '../syntax/ast.ts';
import { checkCompound } from './compounds.ts';
import { constantOf } from './constants.ts';
import { Faults } from './faults.ts';
import { describeFields } from './fields.ts';
import { RESULT } from './operators.ts';
import { type Declared, Packages } from './packages.ts';
import { checkPlacement } from './placement.ts';
import { isTemplate, Resolver } from './resolver.ts';

interface CheckedSchema {
  readonly schema: Schema;
  /** For every type that is named or that a field has. */
  readonly shapes: ReadonlyMap<Type, Shape>;
}

/** Resolves, instantiates and checks parsed files, of which the first is the entry. Throws a SourceError. */
export function checkSchema(files: readonly FileNode[], diagnostics: Diagnostics, limits: Limits): CheckedSchema {
  const entry = files[0] as FileNode;
  const faults = new Faults(diagnostics, limits);
  const resolver = new Resolver(new Packages(files, faults), faults);
  const listing = new Listing(resolver);
  withinStack('source', () => {
    for (const declared of resolver.packages.declared) faults.attempt(() => listing.add(declared));
    for (const compound of resolver.compounds.keys()) faults.attempt(() => checkCompound(resolver, compound));
  });
  const compounds = [...resolver.compounds.keys()];
  checkPlacement(compounds, entry.version, diagnostics);
  diagnostics.throwIfErrors();

  const { services, types, constants, shapes } = listing;
  for (const compound of compounds) {
    describeFields(compound);
    for (const { shape } of compound.members) shapes.set(shape.type, shape);
    if (isTemplate(compound.node)) listing.addType(compound.type.name as string, compound.node, compound);
  }
  const { path } = entry.source;
  const name = entry.package?.name ?? basename(path, extname(path));
  const properties = entry.version === undefined ? undefined : { 'compatibility version': entry.version };
  return { schema: { dialect: 'zserio', name, services, types: [...types.values()], constants, properties }, shapes };
}

function sentences(...parts: (string | false | undefined)[]): string | undefined {
  return parts.filter(Boolean).join('\n') || undefined;
}

/** Sorts declarations into the lists of a `Schema`. */
class Listing {
  readonly services: Service[] = [];
  readonly types = new Map<string, NamedType>();
  readonly constants: Constant[] = [];
  readonly shapes = new Map<Type, Shape>();
  private readonly resolver: Resolver;

  constructor(resolver: Resolver) {
    this.resolver = resolver;
  }

  add(declared: Declared): void {
    const { node, fullName: name } = declared;
    if (node.kind === 'service') this.addService(declared, node);
    else if (node.kind === 'pubsub') this.addTopics(declared, node);
    else if (node.kind === 'const') {
      const { shape, constant = null } = this.resolver.constant(declared);
      const value = fromOperand(shape, constant);
      this.constants.push({ name, doc: node.doc, location: node.location, type: shape.type, value });
    } else if (!isTemplate(node)) this.addType(name, node, this.resolver.declaredShape(declared));
  }

  addType(name: string, node: Declared['node'], shape: Shape): void {
    if (shape.kind === 'sql' || shape.kind === 'dynamic') return;
    const parameters = shape.kind === 'compound' ? shape.node.parameters : [];
    const flags = parameters.map((parameter) => `--param ${parameter.name}=<${parameter.ref.name}>`);
    const doc = sentences(node.doc, flags.length > 0 && `On its own it needs ${flags.join(' ')}.`);
    this.types.set(name, { name, type: shape.type, keyword: node.kind, doc, location: node.location });
    this.shapes.set(shape.type, shape);
  }

  private addService(declared: Declared, node: ServiceNode): void {
    this.refuseRepeats(node.methods, node);
    const functions = node.methods.flatMap(({ name, doc, location, request, response }) => {
      const [params, returns] = [this.payload(request, declared), this.payload(response, declared)];
      return params && returns ? [{ name, id: name, doc, location, params, returns }] : [];
    });
    const { fullName: name } = declared;
    this.services.push(createService({ name, words: [name], doc: node.doc, location: node.location }, functions));
  }

  private addTopics(declared: Declared, node: PubsubNode): void {
    const { resolver } = this;
    this.refuseRepeats(node.topics, node);
    for (const message of node.topics) {
      const type = this.payload(message.ref, declared);
      const topic = resolver.faults.attempt(() => constantOf(resolver, message.topic, RESULT.string, declared));
      if (!type || typeof topic !== 'string') continue;
      const name = `${declared.fullName}.${message.name}`;
      const doc = sentences(
        `Topic ${quote(topic, Infinity)} (${message.direction ?? 'publish and subscribe'}).`,
        message.doc,
      );
      this.types.set(name, { name, type, keyword: 'topic', doc, location: message.location });
    }
  }

  private refuseRepeats(parts: readonly Named[], owner: Named): void {
    const describe = ({ name }: Named): string => `${name} is declared twice in ${owner.name}`;
    this.resolver.faults.diagnostics.refuseRepeats(parts, ({ name }) => name, describe);
  }

  /** The type of a request, a response or a published message. */
  private payload(ref: TypeRef, { home }: Declared): Type | undefined {
    const { faults } = this.resolver;
    return faults.attempt(() => {
      const shape = this.resolver.shape(ref, { home });
      if (shape.kind === 'bytes') return RAW_BYTES;
      if (shape.kind === 'compound' && shape.node.parameters.length === 0) return shape.type;
      return faults.fail(ref.location, `expected bytes, or a struct or union without parameters, got ${ref.name}`);
    });
  }
}
