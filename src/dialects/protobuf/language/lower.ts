import { basename } from 'node:path';
import { createService, type NamedType, type Schema, type Service } from '../../../model/schema.ts';
import type { Field, StructType, Type } from '../../../model/type.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { hashName } from '../pigweed/hash.ts';
import { type Item, type MessageItem, messageItem, type WireField } from '../wire/descriptor.ts';
import { enumScalar, LAX_STRING, SCALARS, type Scalar } from '../wire/scalars.ts';
import {
  type EnumDeclaration,
  type FieldDeclaration,
  fullName,
  type MessageDeclaration,
  type ServiceDeclaration,
} from './declarations.ts';
import { defaultOf } from './defaults.ts';
import type { ProtoFile } from './files.ts';
import { checkEnum, checkExtension, checkFieldNumbers, checkMessage } from './rules.ts';
import { Scopes, type TypeDeclaration } from './scopes.ts';

interface Lowered {
  readonly schema: Schema;
  /** How each named type goes on the wire. */
  readonly items: ReadonlyMap<Type, Item>;
}

/** Checks the declarations of all files, and makes of them the schema and its wire forms. */
export function lowerFiles(files: readonly ProtoFile[], diagnostics: Diagnostics): Lowered {
  return new Lowering(files, diagnostics).run();
}

class Lowering {
  private readonly files: readonly ProtoFile[];
  private readonly diagnostics: Diagnostics;
  private readonly scopes: Scopes;
  private readonly items = new Map<TypeDeclaration, Item>();

  constructor(files: readonly ProtoFile[], diagnostics: Diagnostics) {
    this.files = files;
    this.diagnostics = diagnostics;
    this.scopes = new Scopes(files, diagnostics);
  }

  run(): Lowered {
    const types: NamedType[] = [];
    const members = new Map<MessageDeclaration, FieldDeclaration[]>();
    for (const { declarations, builtIn } of this.files) {
      for (const declaration of declarations) {
        if (declaration.kind !== 'message' && declaration.kind !== 'enum') continue;
        const { kind, doc, location } = declaration;
        const name = fullName(declaration);
        const item = kind === 'enum' ? this.enumeration(declaration) : messageItem({ name, doc, location });
        if (kind === 'message') members.set(declaration, [...declaration.fields]);
        this.items.set(declaration, item);
        types.push({ name, type: item.type, keyword: kind, doc, location, builtIn });
      }
    }
    const services: Service[] = [];
    for (const declaration of this.files.flatMap(({ declarations }) => declarations)) {
      if (declaration.kind === 'service') services.push(this.service(declaration));
      if (declaration.kind !== 'extension') continue;
      const target = this.scopes.findMessage(declaration.extends, declaration.scope);
      const fields = target && members.get(target);
      if (fields && checkExtension(declaration, target, fields, this.diagnostics)) fields.push(declaration);
    }
    for (const [declaration, fields] of members) this.fill(declaration, fields);

    const [{ source, package: name }] = this.files as [ProtoFile];
    return {
      schema: { dialect: 'protobuf', name: name ?? basename(source.path, '.proto'), services, types, constants: [] },
      items: new Map([...this.items.values()].map((item) => [item.type, item])),
    };
  }

  private enumeration(declaration: EnumDeclaration): Scalar {
    checkEnum(declaration, this.diagnostics);
    const { doc, location, features, values } = declaration;
    const members = values.map(({ name, number, doc, location }) => ({ name, value: number, doc, location }));
    return enumScalar({ name: fullName(declaration), doc, location, open: features.enum_type === 'OPEN', members });
  }

  private fill(declaration: MessageDeclaration, fields: readonly FieldDeclaration[]): void {
    checkMessage(declaration, this.diagnostics);
    checkFieldNumbers(fields, this.diagnostics);
    const message = this.items.get(declaration) as MessageItem;
    message.define(fields.flatMap((field) => this.field(field) ?? []));
  }

  private field(declaration: FieldDeclaration): WireField | undefined {
    const { features, keyType, oneof, number, doc, location } = declaration;
    const isRepeated = declaration.label === 'repeated';
    const item = this.itemOf(declaration.type.name, declaration);
    if (!item) return undefined;
    const key = keyType === undefined ? undefined : (this.itemOf(keyType, declaration) as Scalar);
    const isSingle = !key && !isRepeated;
    const isGroup = item.kind === 'message' && !key && features.message_encoding === 'DELIMITED';
    const isPacked =
      isRepeated && item.kind === 'scalar' && item.isPackable && features.repeated_field_encoding === 'PACKED';
    const list: Type = key ? { kind: 'map', key: key.type, value: item.type } : { kind: 'array', item: item.type };
    const isImplicit = isSingle && item.kind === 'scalar' && features.field_presence === 'IMPLICIT';
    const field: Field = {
      name: 'extends' in declaration ? `[${fullName(declaration)}]` : declaration.name,
      type: isSingle ? item.type : list,
      id: number,
      omissible: !isSingle || features.field_presence !== 'LEGACY_REQUIRED',
      zeroWhenAbsent: !isSingle || isImplicit,
      default: defaultOf(declaration, isSingle ? item : undefined, this.diagnostics),
      oneof: oneof?.name,
      clause: isGroup ? 'group' : undefined,
      doc,
      location,
    };
    return { field, number, item, key, isRepeated, isPacked, isGroup, isImplicit };
  }

  private itemOf(name: string, { type, scope, features }: FieldDeclaration): Item | undefined {
    if (name === 'string' && features.utf8_validation === 'NONE') return LAX_STRING;
    const scalar = SCALARS.get(name);
    const declared = scalar ? undefined : this.scopes.find(type, scope);
    return declared ? this.items.get(declared) : scalar;
  }

  private service(declaration: ServiceDeclaration): Service {
    const { methods, scope, doc, location } = declaration;
    this.diagnostics.refuseRepeats(
      methods,
      ({ name }) => name,
      ({ name }) => `${name} is declared twice`,
    );
    const functions = methods.flatMap(({ request, response, options, ...method }) => {
      const [params, returns] = [request, response].map((reference) => {
        const message = this.scopes.findMessage(reference, scope);
        return message && (this.items.get(message)?.type as StructType);
      });
      return params && returns ? [{ ...method, id: hashName(method.name), params, returns }] : [];
    });
    const name = fullName(declaration);
    return createService({ name, words: [name], id: hashName(name), doc, location }, functions);
  }
}
