// Turns a chunk of esbuild's into the body of a function for loader.cjs. Node takes several times as long to load an
// ES module, and esbuild's CommonJS, which it cannot split, would put a getter before every call between chunks.
// A library that is imported with `import * as` is loaded when it is first used.

const IMPORT = /^import (?:([^;"]+) from )?"([^"]+)"(?: with \{[^}]*\})?;$/gm;
const EXPORT = /^export (?:\{([^}]*)\}|default (.+));$/gm;
const DYNAMIC_IMPORT = /(?<![.\w])import\((?:"([^"]+)"|(?!\)))/g;

const pairsOf = (list) =>
  list
    .split(',')
    .map((item) => item.trim().split(' as '))
    .filter(([name]) => name)
    .map(([name, alias = name]) => [name, alias]);

function declarations(clause, specifier) {
  const name = JSON.stringify(specifier);
  if (!clause) return `$host.load(${name});`;
  const [, namespace] = /\* as ([\w$]+)/.exec(clause) ?? [];
  const [standard] = /^[\w$]+/.exec(clause) ?? [];
  const [, list] = /\{([^}]*)\}/.exec(clause) ?? [];
  const members = list && pairsOf(list).map(([exported, local]) => `${exported}: ${local}`);
  return [
    namespace && `const ${namespace} = $host.defer(${name});`,
    standard && `const ${standard} = $host.defaultOf(${name});`,
    members && `const { ${members} } = $host.load(${name});`,
  ]
    .filter(Boolean)
    .join('');
}

function exportsOf(list, standard) {
  const members = standard ? [[standard, 'default']] : pairsOf(list);
  // Without a prototype, V8 makes no hidden class for each name.
  return `return { __proto__: null, ${members.map(([local, exported]) => `${exported}: ${local}`)} };`;
}

/** `rename` gives the name under which the loader knows what a specifier means. */
export function link(code, rename) {
  return code
    .replace(IMPORT, (_, clause, specifier) => declarations(clause, rename(specifier)))
    .replace(EXPORT, (_, list, standard) => exportsOf(list, standard))
    .replace(DYNAMIC_IMPORT, (_, specifier) =>
      specifier ? `$host.later(${JSON.stringify(rename(specifier))}` : '$host.import(',
    );
}
