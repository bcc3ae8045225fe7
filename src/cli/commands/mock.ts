import { RpccError } from '../../model/errors.ts';
import type { Command } from '../command.ts';

export const mock: Command = {
  usage: '[ARG...]',
  run: (): Promise<void> => Promise.reject(new RpccError('usage', 'mock is not supported yet')),
};
