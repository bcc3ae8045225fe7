import type { Diagnostics } from '../../../syntax/diagnostics.ts';
import { DEFAULT_FEATURES, type Features, featuresOfField, inherit } from './features.ts';
import type { Definition, EnumNode, ExtensionNode, FieldNode, FileNode, MessageNode, ServiceNode } from './tree.ts';

/** What a node gets from those around it. */
interface Placed {
  /** The full name of the package or message that it is in. */
  readonly scope: string;
  readonly features: Features;
}

export type FieldDeclaration = (FieldNode | ExtensionNode) & Placed;
export type EnumDeclaration = EnumNode & Placed;
export type ServiceDeclaration = ServiceNode & Placed;

export interface MessageDeclaration extends MessageNode, Placed {
  readonly fields: readonly FieldDeclaration[];
}

export type Declaration = MessageDeclaration | EnumDeclaration | ServiceDeclaration | (ExtensionNode & Placed);

export function fullName({ scope, name }: { readonly scope: string; readonly name: string }): string {
  return scope === '' ? name : `${scope}.${name}`;
}

/** All that a file declares, nested types too. The package and the features may be set after what they apply to. */
export function declarationsOf(file: FileNode, diagnostics: Diagnostics): Declaration[] {
  function placeField<Node extends FieldNode>(field: Node, { scope, features }: Placed): Node & Placed {
    return { scope, features: featuresOfField(field, features, diagnostics), ...field };
  }

  function place(node: Definition, outer: Placed): Declaration[] {
    if (node.kind === 'extension') return [placeField(node, outer)];
    const { scope } = outer;
    const features = inherit(outer.features, node.options, diagnostics);
    if (node.kind !== 'message') return [{ ...node, scope, features }];
    const inner = { scope: fullName({ scope, name: node.name }), features };
    const fields = node.fields.map((field) => placeField(field, inner));
    return [{ ...node, scope, features, fields }, ...node.definitions.flatMap((nested) => place(nested, inner))];
  }

  const features = inherit(DEFAULT_FEATURES[file.syntax ?? 'editions'], file.options, diagnostics);
  return file.definitions.flatMap((node) => place(node, { scope: file.package ?? '', features }));
}
