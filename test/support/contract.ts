import { DEFAULT_LIMITS, limitOptions } from '../../src/model/limits.ts';
import { settingsOf } from '../../src/model/options.ts';
import { positionOf } from '../../src/model/source.ts';
import { readSchema } from '../../src/project/choose-dialect.ts';
import { readSource } from '../../src/syntax/read-source.ts';
import { toHex } from '../../src/text/hex.ts';
import { checkValue } from '../../src/values/check.ts';
import { formatJson } from '../../src/values/format-json.ts';
import { parseData } from '../../src/values/parse-data.ts';

export const bytes = (hex) => new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex'));

/** Loads a schema, given as `{path}` or `{text}`, with one dialect. Other keys are settings. */
export async function loadContract(entry, { path = 'inline', text, includes = [], env = {}, ...values }) {
  const warnings = [];
  const settings = settingsOf(values);
  const context = {
    settings,
    limits: settings.read(limitOptions),
    protocol: values.protocol,
    url: values.url,
    includes,
    env,
    read: readSource,
    http: () => Promise.reject(new Error('this test has no server')),
    warn: (warning) => warnings.push(warning),
  };
  const source = text === undefined ? readSchema(path, context.warn, entry) : { path, text };
  return Object.assign(await (await entry.import()).load(source, context), { warnings });
}

/** The faults of a schema that must not load, each as `line:column message`. */
export async function faultsOf(entry, options) {
  const error = await loadContract(entry, options).then(
    () => new Error('the schema loaded'),
    (thrown) => thrown,
  );
  if (!error.diagnostics) throw error;
  return error.diagnostics.map(({ location, message }) => {
    const { line, column } = positionOf(location);
    return `${line}:${column} ${message}`;
  });
}

export const typeOf = (contract, name) => contract.schema.types.find((named) => named.name === name).type;

/** JSON or YAML text to hex. */
export function encode(contract, name, text) {
  const type = typeOf(contract, name);
  return toHex(contract.codec(type).encode(checkValue(type, parseData({ path: 'data', text }, DEFAULT_LIMITS))));
}

/** Hex to JSON text. */
export function decode(contract, name, hex) {
  const type = typeOf(contract, name);
  const input = bytes(hex);
  return formatJson(type, contract.codec(type).decode(input, 0, input.length).value);
}
