// npm run bench [-- ROW...]: measures rpcc beside its peers, prints a table, and fails if a figure is out of bounds.
import { cpus, loadavg } from 'node:os';

const GROUPS = {
  start: async () => (await import('./start.ts')).start(),
  scale: async () => (await import('./start.ts')).scale(),
  calls: async () => (await import('./calls.ts')).calls(),
  decode: async () => (await import('./traffic.ts')).decode(),
  records: async () => (await import('./records.ts')).records(),
  packed: async () => (await import('./packed.ts')).packed(),
  sniff: async () => (await import('./traffic.ts')).sniff(),
  memory: async () => (await import('./traffic.ts')).memory(),
};

const figure = (number) => number.toLocaleString('en', { maximumSignificantDigits: 3 });
const withUnit = (number, unit = '') => `${figure(number)}${unit && unit !== '/s' ? ' ' : ''}${unit}`;

/** A row's ratio is ours divided by theirs. It must be `atMost` or `atLeast` a bound, and may have an `aim` beyond. */
function judge({ what, ours, beside, theirs, unit, atMost, atLeast, aim }) {
  const ratio = ours / theirs;
  const bound = atMost ?? atLeast;
  const reaches = (goal) => (atLeast === undefined ? ratio <= goal : ratio >= goal);
  const goalCell = (goal) =>
    goal === undefined ? '' : `${atLeast === undefined ? '≤' : '≥'} ${goal}${reaches(goal) ? '' : ', missed'}`;
  const cells = [what, withUnit(ours, unit), beside, withUnit(theirs, unit), ratio.toFixed(2)];
  return { cells: [...cells, goalCell(bound), goalCell(aim)], holds: bound === undefined || reaches(bound) };
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
const unknown = names.find((name) => !Object.hasOwn(GROUPS, name));
if (unknown !== undefined) {
  console.error(`there is no row ${unknown}; there are ${Object.keys(GROUPS).join(', ')}`);
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, load ${loadavg()[0].toFixed(1)}\n`);
console.log('| What | rpcc | Beside | Its figure | Ratio | Must reach | Aim |\n|---|--:|---|--:|--:|---|---|');
for (const name of names) {
  for (const { cells, holds } of (await GROUPS[name]()).map(judge)) {
    console.log(`| ${cells.join(' | ')} |`);
    if (!holds) process.exitCode = 1;
  }
}
