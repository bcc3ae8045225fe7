import { basename } from 'node:path';
import type { LoadContext } from '../../model/dialect.ts';
import type { Schema, Service } from '../../model/schema.ts';
import type { Source } from '../../model/source.ts';
import { Diagnostics } from '../../syntax/diagnostics.ts';
import { holds } from '../../syntax/known-facts.ts';
import { readConstant } from './constants.ts';
import { type Data, nameOf } from './data.ts';
import { readDocument } from './document.ts';
import { Mapping, type Named } from './mapping.ts';
import { isMetaName, META_ERROR_DATA } from './meta.ts';
import { type RefuseInCpp, ServiceReader } from './services.ts';
import { type DeviceSettings, readSettings } from './settings.ts';
import { TypeTable } from './types.ts';
import { WIRE_1_0, type Wire } from './wires.ts';

/** A definition that has passed every check. */
export interface Definition {
  readonly schema: Schema;
  readonly settings: DeviceSettings;
  readonly wire: Wire;
  /** Absent before 0.10. */
  readonly meta: Service | undefined;
  /** The text that the generator hashes and embeds. */
  text(): string;
  /** Whether this is its hash. `hash` is only called if no earlier run has found so. */
  hasHash(claimed: string, hash: () => string): boolean;
}

export function readDefinition(source: Source, context: LoadContext): Definition {
  const diagnostics = new Diagnostics(context.warn);
  const { root, wire, inputs, text } = readDocument(source, context, diagnostics);
  // Older generators let some of these names pass, and a definition that made working firmware has to load.
  const refuseInCpp = ({ location }: Named, message: string): void =>
    wire === WIRE_1_0 ? diagnostics.error(location, message) : diagnostics.warning(location, message);

  const top = new Mapping(root, 'definition', undefined, diagnostics);
  const own = (key: string): Data[] => top.list(key).filter((item) => !isMetaName(nameOf(item)));
  const title = top.name('name');
  const settings = readSettings(top, wire, diagnostics);
  const enums = wire.hasMeta ? [...own('enums'), META_ERROR_DATA] : own('enums');
  const types = new TypeTable(own('structs'), enums, diagnostics, context.limits);
  const reader = new ServiceReader(types, diagnostics, refuseInCpp);
  const services = reader.services(own('services'));
  const constants = own('constants').flatMap((node) => readConstant(node, diagnostics) ?? []);
  if (!title && !diagnostics.hasErrors && services.length === 0) {
    diagnostics.error({ source, offset: 0 }, 'this definition has no name and no services');
  }
  checkGlobalNames({ title, services, types: types.declared, constants }, diagnostics, refuseInCpp);
  diagnostics.throwIfErrors();
  types.warnOfUnused();

  const meta = wire.hasMeta ? reader.meta() : undefined;
  const schema: Schema = {
    dialect: 'lotus',
    name: title?.name ?? basename(source.path).replace(/(\.lrpc)?\.ya?ml$/i, ''),
    services: meta ? [...services, meta] : services,
    types: types.declared,
    constants,
    properties: {
      ...(settings.version ? { version: settings.version } : {}),
      protocol: wire.name,
      rx_buffer_size: String(settings.rxBufferSize),
      tx_buffer_size: String(settings.txBufferSize),
    },
  };
  const hasHash = (claimed: string, hash: () => string): boolean =>
    holds(
      schema.name,
      [wire.name, JSON.stringify(claimed), ...inputs].join('\0'),
      context.env,
      () => hash() === claimed,
    );
  return { schema, settings, wire, meta, text, hasHash };
}

interface GlobalNames extends Record<'services' | 'types' | 'constants', readonly Named[]> {
  readonly title: Named | undefined;
}

/** All of these share one C++ namespace. Two of a kind could not be told apart by rpcc either. */
function checkGlobalNames(names: GlobalNames, diagnostics: Diagnostics, refuseInCpp: RefuseInCpp): void {
  const owners = new Map<string, string>();
  function claim(items: readonly Named[], owner: string): void {
    const mine = new Set<string>();
    for (const item of items) {
      const { name, location } = item;
      if (mine.has(name)) diagnostics.error(location, `there is already ${owner} named ${name}`);
      else if (owners.has(name)) refuseInCpp(item, `the name ${name} is taken by ${owners.get(name)}`);
      else owners.set(name, owner);
      mine.add(name);
    }
  }
  for (const { name } of names.services) owners.set(`${name}_shim`, `the class generated for the service ${name}`);
  claim(names.title ? [names.title] : [], 'the definition');
  claim(names.services, 'a service');
  claim(names.types, 'a struct or enum');
  claim(names.constants, 'a constant');
}
