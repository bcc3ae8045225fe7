import type { Location } from '../../../model/source.ts';

/** What stands to the right of an option's `=`. */
export type Constant =
  /** The text is as written, with its sign. */
  | { readonly kind: 'name' | 'number'; readonly text: string; readonly location: Location }
  | { readonly kind: 'string'; readonly bytes: Uint8Array; readonly location: Location }
  | { readonly kind: 'message'; readonly fields: readonly OptionNode[]; readonly location: Location };

/** An option, or a field in the braces of one. A list stands as one such field for each of its items. */
export interface OptionNode {
  /** An extension keeps its brackets, always as round ones: `(nanopb).max_size` is `['(nanopb)', 'max_size']`. */
  readonly path: readonly string[];
  readonly value: Constant;
}

export interface Named {
  readonly name: string;
  readonly doc: string | undefined;
  readonly location: Location;
  readonly options: readonly OptionNode[];
}

export interface Numbered extends Named {
  readonly number: number;
  readonly numberLocation: Location;
}

export interface Reference {
  readonly name: string;
  readonly location: Location;
}

/** Both ends are included, and `max` is Infinity. */
export interface NumberRange {
  readonly first: number;
  readonly last: number;
}

export interface ExtensionRange extends NumberRange {
  readonly options: readonly OptionNode[];
}

export interface Reserved {
  readonly names: string[];
  readonly ranges: NumberRange[];
}

export type Label = 'optional' | 'required' | 'repeated';

export interface FieldNode extends Numbered {
  readonly label: Label | undefined;
  readonly type: Reference;
  readonly keyType: string | undefined;
  /** Its type is then a message that is defined in place, and listed beside the field's own message. */
  readonly isGroup: boolean;
  readonly oneof: Named | undefined;
}

export interface ExtensionNode extends FieldNode {
  readonly kind: 'extension';
  readonly extends: Reference;
}

export interface MessageNode extends Named {
  readonly kind: 'message';
  readonly fields: readonly FieldNode[];
  readonly reserved: Reserved;
  readonly extensions: readonly ExtensionRange[];
  readonly definitions: readonly Definition[];
}

export interface EnumNode extends Named {
  readonly kind: 'enum';
  readonly values: readonly Numbered[];
  readonly reserved: Reserved;
  /** An error hides some of its values. */
  readonly isPartial: boolean;
}

export interface MethodNode extends Named {
  readonly request: Reference;
  readonly response: Reference;
  readonly clientStreams: boolean;
  readonly deviceStreams: boolean;
}

export interface ServiceNode extends Named {
  readonly kind: 'service';
  readonly methods: readonly MethodNode[];
}

export type Definition = MessageNode | EnumNode | ServiceNode | ExtensionNode;

export interface ImportNode {
  readonly path: string;
  readonly modifier: string | undefined;
  readonly location: Location;
}

export type Syntax = 'proto2' | 'proto3' | 'editions';

export interface FileNode {
  /** Undefined if the file names one that does not exist. */
  syntax: Syntax | undefined;
  package: string | undefined;
  readonly imports: ImportNode[];
  readonly options: OptionNode[];
  readonly definitions: Definition[];
  /** False if an error may hide some of its types. */
  isWhole: boolean;
}
