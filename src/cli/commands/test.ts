import { RpccError } from '../../model/errors.ts';
import type { Command } from '../command.ts';

export const test: Command = {
  usage: '[ARG...]',
  run: (): Promise<void> => Promise.reject(new RpccError('usage', 'test is not supported yet')),
};
