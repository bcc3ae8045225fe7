import { createService, type RpcFunction, type Service } from '../../model/schema.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import type { Token } from '../../syntax/scanner.ts';
import type { IdLookup } from './ids.ts';
import type { Block, FunctionNode } from './parser.ts';
import type { TypeTable } from './types.ts';

const RIVAL_ATTRIBUTES = [
  ['raw', 'fast'],
  ['raw', 'defer'],
  ['defer', 'fast'],
  ['defer', 'udp'],
] as const;

function attribute({ attributes }: FunctionNode, word: string): Token | undefined {
  return attributes.find(({ text }) => text === word);
}

function checkFunction(node: FunctionNode, diagnostics: Diagnostics): void {
  for (const [one, other] of RIVAL_ATTRIBUTES) {
    const rival = attribute(node, one) && attribute(node, other);
    if (rival) diagnostics.error(rival, `a function cannot be both ${one} and ${other}`);
  }
  const [output] = node.outputs;
  if (output && attribute(node, 'udp')) {
    diagnostics.error(output.type.start, 'a udp function is never answered, so it cannot have outputs');
  }
  for (const { name } of [node, ...node.inputs, ...node.outputs]) {
    if (name && /^__.+__$/.test(name.text)) diagnostics.error(name, `names like ${name.text} are reserved`);
  }
}

/** The generator lets a repeated name pass, so it is no error here either. */
function firstOfEach<Node extends { readonly name: Token }>(nodes: readonly Node[], diagnostics: Diagnostics): Node[] {
  const first = new Map<string, Node>();
  for (const node of nodes) {
    const { name } = node;
    if (first.has(name.text)) diagnostics.warning(name, `${name.text} is declared twice, and the first one is used`);
    else first.set(name.text, node);
  }
  return [...first.values()];
}

export function buildServices(
  blocks: readonly Block<FunctionNode>[],
  types: TypeTable,
  idOf: IdLookup,
  diagnostics: Diagnostics,
): Service[] {
  function buildFunction(service: string, node: FunctionNode): Omit<RpcFunction, 'service'> {
    checkFunction(node, diagnostics);
    const params = types.parameters(node.inputs, 'in');
    const returns = types.parameters(node.outputs, 'out');
    return {
      name: node.name.text,
      id: idOf(service, node.name.text),
      params,
      returns,
      oneWay: attribute(node, 'udp') !== undefined,
      unusable: types.obstacleOf(params) ?? types.obstacleOf(returns),
      doc: node.doc,
      location: node.name,
    };
  }

  return firstOfEach(blocks, diagnostics).map(({ name, doc, members }) =>
    createService(
      { name: name.text, words: [name.text], doc, location: name },
      firstOfEach(members, diagnostics).map((node) => buildFunction(name.text, node)),
    ),
  );
}
