import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path/posix';

const packageOf = (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0];

/** A package may keep the licence of a borrowed part beside that part, so all folders up to its root count. */
function licenceFiles(folder, root) {
  const own = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  return [...(folder === root ? [] : licenceFiles(dirname(folder), root)), ...own.map((file) => `${folder}/${file}`)];
}

function noticeOf(root, inputs) {
  const { name, version, license, author } = JSON.parse(readFileSync(`${root}/package.json`, 'utf8'));
  const files = new Set(inputs.flatMap((path) => licenceFiles(dirname(path), root)));
  if (!license && files.size === 0) throw new Error(`${name} names no licence`);
  const texts = [...files].map((path) => readFileSync(path, 'utf8').trim());
  const text = texts.join('\n\n') || `Copyright ${author?.name ?? author}. The package holds no licence text.`;
  return `${name} ${version} (${license})\n\n${text}\n`;
}

/** The licences of the packages that these input files of esbuild's belong to. */
export function notices(inputs) {
  const roots = [...new Set(inputs.map(packageOf))].filter(Boolean);
  const inputsOf = (root) => inputs.filter((path) => packageOf(path) === root);
  const parts = new Set(roots.map((root) => noticeOf(root, inputsOf(root))).sort());
  return ['The files in this folder contain these packages.\n', ...parts].join(`\n${'-'.repeat(80)}\n`);
}
