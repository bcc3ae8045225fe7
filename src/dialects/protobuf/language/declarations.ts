import protobufjs from 'protobufjs';
import type { Location } from '../../../model/source.ts';
import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import type { Token } from '../../../syntax/scanner.ts';
import { quote } from '../../../text/escape.ts';
import { defaultIn } from './defaults.ts';
import { integerOf, type ParsedFile } from './parse.ts';

export const LARGEST_FIELD_NUMBER = 2 ** 29 - 1;
const LARGEST_ENUM_VALUE = 2 ** 31 - 1;

/** The settings of editions, in which proto2 and proto3 can be told too. */
export interface Features {
  readonly field_presence: string;
  readonly enum_type: string;
  readonly repeated_field_encoding: string;
  readonly utf8_validation: string;
  readonly message_encoding: string;
}

const EDITIONS: Features = {
  field_presence: 'EXPLICIT',
  enum_type: 'OPEN',
  repeated_field_encoding: 'PACKED',
  utf8_validation: 'VERIFY',
  message_encoding: 'LENGTH_PREFIXED',
};

const SYNTAXES: ReadonlyMap<string, Features> = new Map([
  ['proto2', { ...EDITIONS, enum_type: 'CLOSED', repeated_field_encoding: 'EXPANDED', utf8_validation: 'NONE' }],
  ['proto3', { ...EDITIONS, field_presence: 'IMPLICIT' }],
]);

interface Named {
  readonly name: string;
  /** The full name of the package or message that it is in. */
  readonly scope: string;
  readonly doc: string | undefined;
  readonly location: Location;
}

export interface Numbered extends Named {
  readonly number: number;
  readonly numberLocation: Location;
}

export interface Reference {
  readonly name: string;
  readonly location: Location;
}

/** Names, and ranges of numbers with both ends included. */
export type Ranges = readonly (string | readonly [number, number])[];

export interface FieldDeclaration extends Numbered {
  readonly type: Reference;
  readonly keyType: string | undefined;
  readonly isRepeated: boolean;
  readonly oneof: string | undefined;
  readonly features: Features;
  readonly default: string | Uint8Array | undefined;
  readonly extends: Reference | undefined;
}

export interface MessageDeclaration extends Named {
  readonly kind: 'message';
  readonly fields: readonly FieldDeclaration[];
  readonly reserved: Ranges;
  readonly extensions: Ranges;
}

export interface EnumDeclaration extends Named {
  readonly kind: 'enum';
  readonly values: readonly Numbered[];
  readonly reserved: Ranges;
  readonly isOpen: boolean;
  readonly allowsAliases: boolean;
}

export interface MethodDeclaration extends Named {
  readonly request: Reference;
  readonly response: Reference;
  readonly clientStreams: boolean;
  readonly deviceStreams: boolean;
}

export interface ServiceDeclaration extends Named {
  readonly kind: 'service';
  readonly methods: readonly MethodDeclaration[];
}

export type Declaration =
  MessageDeclaration | EnumDeclaration | ServiceDeclaration | (FieldDeclaration & { readonly kind: 'extension' });

export function fullName({ scope, name }: Pick<Named, 'scope' | 'name'>): string {
  return scope === '' ? name : `${scope}.${name}`;
}

/** All that a file declares, nested types too, as plain data with its own names and places. */
export function declarationsOf(file: ParsedFile, diagnostics: Diagnostics): Declaration[] {
  const [syntax] = file.headed('syntax').map((tokens) => tokens[1] as Token);
  const name = syntax?.text.slice(1, -1) ?? 'proto2';
  const features = file.headed('edition').length > 0 ? EDITIONS : SYNTAXES.get(name);
  if (!features) diagnostics.error(syntax, `expected proto2 or proto3, got ${quote(name)}`);
  const reader = new DeclarationReader(file, diagnostics);
  if (file.result) reader.readAll(file.result.root, file.result.package ?? '', features ?? EDITIONS);
  return reader.declarations.sort((a, b) => a.location.offset - b.location.offset);
}

const TRAILING_COMMENT = /[ \t]*\/\/+<?(.*)/y;

function inherit(features: Features, { options }: protobufjs.ReflectionObject): Features {
  return { ...features, ...(typeof options?.features === 'object' ? options.features : {}) };
}

class DeclarationReader {
  readonly declarations: Declaration[] = [];
  private readonly file: ParsedFile;
  private readonly diagnostics: Diagnostics;

  constructor(file: ParsedFile, diagnostics: Diagnostics) {
    this.file = file;
    this.diagnostics = diagnostics;
  }

  readAll(parent: protobufjs.NamespaceBase, scope: string, outer: Features): void {
    for (const object of parent.nestedArray) {
      const features = inherit(outer, object);
      if (object instanceof protobufjs.Type) this.message(object, scope, features);
      else if (object instanceof protobufjs.Enum) this.enumeration(object, scope, features);
      else if (object instanceof protobufjs.Service) this.service(object, scope);
      else if (object instanceof protobufjs.Namespace) this.readAll(object, scope, outer);
      else if (object instanceof protobufjs.Field) {
        this.declarations.push({ ...this.field(object, scope, outer), kind: 'extension' });
      }
    }
  }

  private message(type: protobufjs.Type, scope: string, features: Features): void {
    const named = this.named(type.name, scope);
    const inner = fullName(named);
    const fields = type.fieldsArray.map((field) => this.field(field, inner, features));
    const reserved = this.ranges(type.reserved, LARGEST_FIELD_NUMBER);
    const extensions = this.ranges(type.extensions, LARGEST_FIELD_NUMBER);
    this.declarations.push({ ...named, kind: 'message', fields, reserved, extensions });
    this.readAll(type, inner, features);
  }

  private field(field: protobufjs.Field, scope: string, outer: Features): FieldDeclaration {
    const named = this.numbered(field.name, scope);
    const { partOf, options = {} } = field;
    const isGroup = field.type.toLowerCase() === field.name.toLowerCase() && field.type !== field.name;
    const features = { ...inherit(partOf ? inherit(outer, partOf) : outer, field) };
    const rule = (field as { rule?: string }).rule;
    if (rule === 'required') features.field_presence = 'LEGACY_REQUIRED';
    else if (partOf || field.extend) features.field_presence = 'EXPLICIT';
    if (typeof options.packed === 'boolean') features.repeated_field_encoding = options.packed ? 'PACKED' : 'EXPANDED';
    if (isGroup) features.message_encoding = 'DELIMITED';

    return {
      ...named,
      name: isGroup ? named.name.toLowerCase() : named.name,
      type: isGroup ? named : this.reference(field.type, field.name),
      keyType: field instanceof protobufjs.MapField ? field.keyType : undefined,
      isRepeated: field.repeated,
      oneof: partOf && !options.proto3_optional ? this.named(partOf.name, scope).name : undefined,
      features,
      default: defaultIn(this.tokensOf(field.name)),
      extends: field.extend === undefined ? undefined : { name: field.extend, location: named.location },
    };
  }

  private enumeration(type: protobufjs.Enum, scope: string, features: Features): void {
    this.declarations.push({
      ...this.named(type.name, scope),
      kind: 'enum',
      values: Object.keys(type.values).map((name) => this.numbered(name, scope)),
      reserved: this.ranges(type.reserved, LARGEST_ENUM_VALUE),
      isOpen: features.enum_type === 'OPEN',
      allowsAliases: type.options?.allow_alias === true,
    });
  }

  private service(service: protobufjs.Service, scope: string): void {
    const methods = service.methodsArray.map((method) => ({
      ...this.named(method.name, scope),
      request: this.reference(method.requestType, method.name),
      response: this.reference(method.responseType, method.name),
      clientStreams: method.requestStream === true,
      deviceStreams: method.responseStream === true,
    }));
    this.declarations.push({ ...this.named(service.name, scope), kind: 'service', methods });
  }

  private token(index: number | undefined): Token {
    return this.file.tokens[index ?? 0] ?? (this.file.tokens[0] as Token);
  }

  private tokensOf(standIn: string): readonly Token[] {
    const { start, stop } = this.file.declarationOf(standIn)?.statement ?? { start: 0, stop: 0 };
    return this.file.tokens.slice(start, stop + 1);
  }

  private named(standIn: string, scope: string): Named {
    const found = this.file.declarationOf(standIn);
    if (!found) {
      // protobufjs lets a few statements run into the next.
      const location = this.file.tokens.find(({ text }) => text === standIn) ?? this.token(0);
      this.diagnostics.error(location, `expected ";" before the declaration of ${standIn}`);
      this.diagnostics.throwIfErrors();
    }
    const location = this.token(found?.index);
    const { offset, length, source } = this.token(found?.statement.stop);
    TRAILING_COMMENT.lastIndex = offset + length;
    const doc = this.token(found?.statement.start).doc ?? TRAILING_COMMENT.exec(source.text)?.[1]?.trim();
    return { name: location.text, scope, doc: doc || undefined, location };
  }

  private numbered(standIn: string, scope: string): Numbered {
    const named = this.named(standIn, scope);
    const token = this.token((this.file.declarationOf(standIn)?.index ?? 0) + 2);
    return { ...named, number: integerOf(token, Number.NaN), numberLocation: token };
  }

  private reference(name: string, user: string): Reference {
    const tokens = this.tokensOf(user);
    return { name, location: tokens.find(({ text }) => text === name) ?? (tokens[0] as Token) };
  }

  private ranges(given: readonly (string | number[])[] | undefined, max: number): Ranges {
    const valueAt = (index: number | undefined): number => integerOf(this.token(index), max);
    return (given ?? []).map((range) => (typeof range === 'string' ? range : [valueAt(range[0]), valueAt(range[1])]));
  }
}
