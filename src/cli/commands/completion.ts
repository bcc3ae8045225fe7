import { RpccError } from '../../model/errors.ts';
import type { Command } from '../command.ts';

export const completion: Command = {
  usage: '[ARG...]',
  run: (): Promise<void> => Promise.reject(new RpccError('usage', 'completion is not supported yet')),
};
