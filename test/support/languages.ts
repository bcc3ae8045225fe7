// The same few declarations in each schema language, for tests that hold for every dialect.
export const lines = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('\n');

const each = (items, make, separator = ' ') => items.map(make).join(separator);
const lotusFields = (fields) =>
  each(
    fields,
    ([name, type]) => {
      const [, item, count] = /^(\w+)(?:\[(\d+)\])?$/.exec(type);
      return `{name: ${name}, type: "${/^[A-Z]/.test(item) ? '@' : ''}${item}"${count ? `, count: ${count}` : ''}}`;
    },
    ', ',
  );

/**
 * `struct` takes its fields as `[name, type]`. `file` joins structs, and functions that each take and give a `type`.
 * What a language lacks is left out.
 */
export const LANGUAGES = {
  lotus: {
    extension: '.lrpc.yaml',
    int: 'uint8_t',
    struct: (name, fields) => `  - {name: ${name}, fields: [${lotusFields(fields)}]}`,
    file: (structs, names = ['f'], type = 'uint8_t') => {
      const fn = (name) =>
        `{name: ${name}, params: [${lotusFields([['a', type]])}], returns: [${lotusFields([['r', type]])}]}`;
      return `name: big\nstructs:\n${structs}\nservices: [{name: S, functions: [${each(names, fn, ', ')}]}]\n`;
    },
  },
  bebop: {
    extension: '.bop',
    int: 'uint8',
    list: (type) => `${type}[]`,
    import: (name) => `import "./${name}.bop"`,
    struct: (name, fields) => `struct ${name} { ${each(fields, ([field, type]) => `${type} ${field};`)} }`,
    file: (structs, names, type) =>
      `${structs}\n${names ? `service S { ${each(names, (name) => `${name}(${type}): ${type};`)} }` : ''}`,
  },
  bare: {
    extension: '.bare',
    int: 'u8',
    list: (type) => `list<${type}>`,
    struct: (name, fields) => `type ${name} struct { ${each(fields, ([field, type]) => `${field}: ${type}`)} }`,
    file: (structs) => structs,
  },
  protobuf: {
    extension: '.proto',
    int: 'uint32',
    list: (type) => `repeated ${type}`,
    struct: (name, fields) =>
      `message ${name} { ${each(fields, ([field, type], index) => `${type} ${field} = ${index + 1};`)} }`,
    file: (structs, names, type) =>
      `syntax = "proto3";\n${structs}\n${names ? `service S { ${each(names, (name) => `rpc ${name}(${type}) returns (${type});`)} }` : ''}`,
  },
  zserio: {
    extension: '.zs',
    int: 'uint8',
    list: (type) => `${type}[]`,
    struct: (name, fields) =>
      `struct ${name} { ${each(fields, ([field, type]) => `${type} ${field};`.replace(/\[\](.*);/, '$1[];'))} };`,
    file: (structs, names, type) =>
      `${structs}\n${names ? `service S { ${each(names, (name) => `${type} ${name}(${type});`)} };` : ''}`,
  },
  'simple-rpc': {
    extension: '.rpc',
    int: 'i8',
    list: (type) => `vector<${type}>`,
    struct: (name, fields) => `struct ${name} { ${each(fields, ([field, type]) => `${type} ${field};`)} };`,
    file: (structs, names, type) =>
      `${structs}\n${names ? `service S { ${each(names, (name) => `${name}(${type} a | ${type} r);`)} };` : ''}`,
  },
  chakrit: {
    extension: '.rpc',
    int: 'int',
    list: (type) => `list<${type}>`,
    struct: (name, fields) => `type ${name} { ${each(fields, ([field, type]) => `${type} ${field}`)} }`,
    file: (structs, names, type) =>
      `${structs}\n${names ? `namespace S { ${each(names, (name) => `rpc ${name}(${type}) ${type}`, '\n')} }` : ''}`,
  },
};
