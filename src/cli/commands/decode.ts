import { RpccError } from '../../model/errors.ts';
import type { Command } from '../command.ts';

export const decode: Command = {
  usage: '[ARG...]',
  run: (): Promise<void> => Promise.reject(new RpccError('usage', 'decode is not supported yet')),
};
