import { RpccError } from '../../model/errors.ts';
import type { Command } from '../command.ts';

export const sniff: Command = {
  usage: '[ARG...]',
  run: (): Promise<void> => Promise.reject(new RpccError('usage', 'sniff is not supported yet')),
};
