import { RpccError } from '../../model/errors.ts';
import type { Command } from '../command.ts';

export const shell: Command = {
  usage: '[ARG...]',
  run: (): Promise<void> => Promise.reject(new RpccError('usage', 'shell is not supported yet')),
};
