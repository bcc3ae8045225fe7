import { createService, type RpcFunction, type Service } from '../../model/schema.ts';
import { EMPTY_STRUCT, type Field } from '../../model/type.ts';
import type { Diagnostics } from '../../syntax/diagnostics.ts';
import type { Data } from './data.ts';
import { ORDER_KEY } from './document.ts';
import { IdCounter } from './ids.ts';
import { Mapping, type Named } from './mapping.ts';
import { META_DOCS, META_ID, META_SERVICE_DATA } from './meta.ts';
import { refuseRepeatedNames, type TypeTable } from './types.ts';

/** Reports a name that only the generated C++ cannot have. */
export type RefuseInCpp = (item: Named, message: string) => void;

type Member = Omit<RpcFunction, 'service'>;
type Signature = Omit<Member, 'name'>;

const SERVICE_KEYS = ['name', 'id', 'functions', 'streams', ORDER_KEY];
const FUNCTION_KEYS = ['name', 'id', 'params', 'returns', 'returns_alias'];
const STREAM_KEYS = ['name', 'id', 'origin', 'finite', 'params'];

export class ServiceReader {
  private readonly types: TypeTable;
  private readonly diagnostics: Diagnostics;
  private readonly refuseInCpp: RefuseInCpp;

  constructor(types: TypeTable, diagnostics: Diagnostics, refuseInCpp: RefuseInCpp) {
    this.types = types;
    this.diagnostics = diagnostics;
    this.refuseInCpp = refuseInCpp;
  }

  services(nodes: readonly Data[]): Service[] {
    const ids = new IdCounter(META_ID - 1, this.diagnostics);
    return nodes.flatMap((node) => {
      const mapping = new Mapping(node, 'service', SERVICE_KEYS, this.diagnostics).require('functions', 'streams');
      const head = mapping.head();
      const id = ids.next(head, mapping);
      const members = this.members(mapping);
      if (!head) return [];
      for (const member of members.filter(({ name }) => ['id', 'requestStop', `${head.name}_shim`].includes(name))) {
        this.refuseInCpp(member, `the name ${member.name} is taken by the code generated for ${head.name}`);
      }
      return [createService({ ...head, words: [head.name], id }, members)];
    });
  }

  /** Its functions stand at the index of their id. */
  meta(): Service {
    const mapping = new Mapping(META_SERVICE_DATA, 'service', SERVICE_KEYS, this.diagnostics);
    const { name } = mapping.head() as Named;
    const members = this.members(mapping)
      .map((member) => ({ ...member, doc: META_DOCS[member.name], builtIn: true }))
      .sort((a, b) => Number(a.id) - Number(b.id));
    return createService({ name, words: [name], id: META_ID, doc: META_DOCS[name], builtIn: true }, members);
  }

  private members(service: Mapping): Member[] {
    const ids = new IdCounter(0xff, this.diagnostics);
    const order = service.flag(ORDER_KEY) === false ? ['streams', 'functions'] : ['functions', 'streams'];
    const members = order.flatMap((key) =>
      service.list(key).flatMap((node) => {
        const isStream = key === 'streams';
        const [noun, keys] = isStream ? ['stream', STREAM_KEYS] : ['function', FUNCTION_KEYS];
        const mapping = new Mapping(node, noun, keys, this.diagnostics);
        const head = mapping.head();
        const id = ids.next(head, mapping);
        const signature = isStream ? this.stream(mapping) : this.function(mapping);
        return head ? [{ ...head, id, ...signature }] : [];
      }),
    );
    refuseRepeatedNames(members, 'function or stream', this.diagnostics);
    return members;
  }

  private function(mapping: Mapping): Signature {
    const params = this.types.variables(mapping, 'params', 'parameter');
    const returns = this.types.variables(mapping, 'returns', 'return');
    this.checkNames(params, returns, mapping.name('returns_alias'));
    return { params: { kind: 'struct', fields: params }, returns: { kind: 'struct', fields: returns } };
  }

  private checkNames(params: readonly Field[], returns: readonly Field[], alias: Named | undefined): void {
    const paramNames = new Set(params.map(({ name }) => name));
    for (const field of returns.filter(({ name }) => paramNames.has(name))) {
      this.refuseInCpp(field, `there is already a parameter named ${field.name}`);
    }
    if (alias && [...params, ...returns].some(({ name }) => name === alias.name)) {
      this.refuseInCpp(alias, `there is already a parameter or return named ${alias.name}`);
    }
    if (alias && returns.length === 0) this.diagnostics.warning(alias.location, 'there are no returns for this alias');
    const joined = !alias && returns.length > 1 ? returns.map(({ name }) => name).join('_') : undefined;
    const clash = params.find(({ name }) => name === joined);
    if (clash)
      this.refuseInCpp(clash, `the name ${joined} is taken by the returns together, which have no returns_alias`);
  }

  private stream(mapping: Mapping): Signature {
    const origin = mapping.require('origin').choice('origin', ['client', 'server']);
    const endless = !mapping.flag('finite');
    const fields = this.types.variables(mapping, 'params', 'parameter');
    const clash = endless ? undefined : fields.find(({ name }) => name === 'final');
    if (clash) this.diagnostics.error(clash.location, 'the name final is taken by the end mark of a finite stream');
    const message = { kind: 'struct', fields } as const;
    return origin === 'client'
      ? { params: message, returns: EMPTY_STRUCT, clientStreams: true, oneWay: true, endless }
      : { params: EMPTY_STRUCT, returns: message, deviceStreams: true, endless };
  }
}
