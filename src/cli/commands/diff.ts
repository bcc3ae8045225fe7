import { RpccError } from '../../model/errors.ts';
import type { Command } from '../command.ts';

export const diff: Command = {
  usage: '[ARG...]',
  run: (): Promise<void> => Promise.reject(new RpccError('usage', 'diff is not supported yet')),
};
