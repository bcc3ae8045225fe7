import type { OptionTable } from '../model/options.ts';

export const mockOptions = {
  replies: { kind: 'path', access: 'read', describe: "a YAML file of rules for the mock's answers" },
  handlers: { kind: 'path', access: 'run', describe: 'a JavaScript module with a function for each call' },
  replay: { kind: 'path', access: 'read', describe: 'a capture or dump; the mock answers as the device in it did' },
  'mock-delay': { kind: 'duration', default: 0, describe: 'how long the mock waits before it answers a call' },
  'mock-drop': {
    kind: 'number',
    min: 0,
    max: 1,
    default: 0,
    describe: "the share of the mock's messages that get lost",
  },
  'mock-noise': {
    kind: 'number',
    min: 0,
    max: 1,
    default: 0,
    describe: "the share of the mock's messages that random bytes precede",
  },
  'mock-seed': { kind: 'integer', default: 1, describe: 'decides which messages are lost, and what the noise is' },
} as const satisfies OptionTable;
