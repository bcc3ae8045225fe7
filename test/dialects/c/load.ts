import { cEntry } from '../../../src/dialects/c/entry.ts';
import { faultsOf, loadContract, typeOf } from '../../support/contract.ts';

const optionsOf = (text, settings) => ({ path: 'dev.h', text, target: 'arm-none-eabi', ...settings });

export const load = (text, settings = {}) => loadContract(cEntry, optionsOf(text, settings));
export const faults = (text, settings = {}) => faultsOf(cEntry, optionsOf(text, settings));

/** The size of the type `T`, or why it is refused. */
export async function sizeOf(text, settings = {}) {
  const contract = await load(text, settings);
  const refusal = contract.schema.unusableTypes.find(({ name }) => name === 'T');
  return refusal?.reason ?? contract.codec(typeOf(contract, 'T')).size.min;
}

export async function constantsOf(text, settings = {}) {
  const { constants } = (await load(text, settings)).schema;
  return Object.fromEntries(constants.map(({ name, value }) => [name, value]));
}
