import { Chalk } from 'chalk';
import type { Style } from './style.ts';

// Only the basic colours: they follow the terminal's theme, be it light or dark.
const chalk = new Chalk({ level: 1 });
const FIELD_COLOURS = [chalk.cyan, chalk.yellow, chalk.magenta, chalk.green, chalk.blueBright];

export const COLOURED: Style = {
  dim: chalk.dim,
  bold: chalk.bold,
  name: chalk.cyan,
  good: chalk.green,
  bad: chalk.red,
  warn: chalk.yellow,
  field: (index: number, text: string): string => (FIELD_COLOURS[index % FIELD_COLOURS.length] ?? chalk)(text),
};
