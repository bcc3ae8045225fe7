import { createService, type RpcFunction, type Service } from '../../model/schema.ts';
import type { Field, StructType } from '../../model/type.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import { listOf } from '../../text/wording.ts';
import { integer, type Member } from './c-types.ts';
import { magicOf } from './magic.ts';
import type { Prototype } from './prototype.ts';

const BUILT_INS: readonly Prototype[] = [
  {
    name: 'set_debug_level',
    doc: 'Sets how much the server prints.',
    resultText: 'void',
    result: undefined,
    params: [{ name: 'debug_level', text: 'const int & debug_level', isInOut: false, wire: integer('int', 4, true) }],
  },
  {
    name: 'get_counter',
    doc: 'Gives the number of connections so far, this one included.',
    resultText: 'uint64_t',
    result: integer('uint64_t', 8, false),
    params: [],
  },
];

function structOf(members: readonly Member[]): StructType {
  return {
    kind: 'struct',
    fields: members.map(({ name, wire, location }): Field => ({ name, type: wire.type, location })),
  };
}

function obstacleOf({ omission, params, result }: Prototype): string | undefined {
  const names = new Set(['return', ...params.map(({ name }) => name)]);
  const obstacle = omission ?? (result?.obstacle ?? params.find(({ wire }) => wire.obstacle)?.wire.obstacle)?.message;
  return obstacle ?? (names.size > params.length ? undefined : 'two of its parameters have one name');
}

/** One warning for all, because every command shows it. */
function warnOfFlaws(prototypes: readonly Prototype[], diagnostics: Diagnostics): void {
  const [first, ...others] = prototypes.filter((prototype) => prototype.flaw && !obstacleOf(prototype));
  if (!first) return;
  const likewise =
    others.length > 0
      ? ` So it is with ${listOf(
          others.map(({ name }) => name),
          'and',
        )}.`
      : '';
  diagnostics.warning(
    first.location,
    `${first.name} ${first.flaw}, so the server that is generated from this header does not compile`,
    `It is called as if that were mended.${likewise}`,
  );
}

/** The one service of a header: its functions, then the two that every server has. */
export function buildService(server: string, prototypes: readonly Prototype[], diagnostics: Diagnostics): Service {
  const texts = new Set<string>();
  const magics = new Set<number>();

  function build(prototype: Prototype): Omit<RpcFunction, 'service'>[] {
    const { name, resultText, result, params, doc, location } = prototype;
    const builtIn = BUILT_INS.includes(prototype);
    const text = `${resultText} simple_rpc::${builtIn ? '' : `${server}::`}${name}(${params.map((param) => param.text).join(', ')})`;
    if (texts.has(text)) return [];
    texts.add(text);
    let id = magicOf(text);
    while (magics.has(id)) id = (id + 1) >>> 0;
    magics.add(id);
    const unusable = obstacleOf(prototype);
    const returns = [...params.filter(({ isInOut }) => isInOut), ...(result ? [{ name: 'return', wire: result }] : [])];
    return [{ name, id, params: structOf(params), returns: structOf(returns), unusable, builtIn, doc, location }];
  }

  warnOfFlaws(prototypes, diagnostics);
  const builtIns = BUILT_INS.flatMap(build);
  return createService({ name: server, words: [server], id: magicOf(server) }, [
    ...prototypes.flatMap(build),
    ...builtIns,
  ]);
}
