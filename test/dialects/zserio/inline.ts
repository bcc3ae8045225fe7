import { zserioEntry } from '../../../src/dialects/zserio/entry.ts';
import { faultsOf, loadContract } from '../../support/contract.ts';
import { fixture } from '../../support/rpcc.ts';

export const load = (text, settings = {}) => loadContract(zserioEntry, { text, ...settings });
export const faults = (text, settings = {}) => faultsOf(zserioEntry, { text, ...settings });
export const loadFixture = (path, settings = {}) =>
  loadContract(zserioEntry, { path: fixture(`zserio/${path}`), ...settings });
export const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
