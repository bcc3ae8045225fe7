import type { Shape } from '../syntax/check-shape.ts';
import { DURATION } from '../values/yaml-input.ts';

const text = (description: string): Shape => ({ description, title: 'text', type: ['string', 'number', 'boolean'] });
const duration = (description: string): Shape => ({ description, title: DURATION, type: ['string', 'number'] });
const integer = (description: string, minimum: number): Shape => ({
  description,
  title: `an integer of at least ${minimum}`,
  type: 'integer',
  minimum,
});

const STEP: Shape = {
  title: 'a step, such as {call: math add 3 7, expect: {sum: 10}}',
  type: 'object',
  properties: {
    name: text('what the reports call this step'),
    call: { description: 'the function and any arguments, as typed at the prompt', type: 'string' },
    send: text('bytes in hex, sent as they are'),
    sleep: duration('a pause'),
    with: { description: 'arguments by name; for a client stream, a list of messages' },
    expect: {
      description:
        'the fields that matter, with values or with $min, $max, $near and $by, $matches, $length; ' +
        'for a stream, one mapping for each message or a list of the messages in order',
    },
    expect_error: {
      description: "the name or number of the device's error",
      title: 'the name or number of an error',
      type: ['string', 'integer'],
    },
    count: integer('how many messages of a stream to take; 0 expects silence', 0),
    save: {
      description: 'names of variables, each with the path of a field, such as readings[0].value',
      type: 'object',
      additionalProperties: { title: 'the path of a field', type: ['string', 'integer', 'boolean'] },
    },
    within: duration('the time in which the whole answer must come'),
    retry: {
      description: 'repeats the step, and so its call, until it passes',
      title: 'a mapping such as {times: 5, every: 100ms}',
      type: 'object',
      required: ['times'],
      properties: { times: integer('how often to try again', 1), every: duration('the pause before each retry') },
      additionalProperties: false,
    },
  },
  additionalProperties: false,
};

/** The JSON Schema of a smoke test. */
export const SMOKE_SHAPE: Shape = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'a mapping with steps',
  description: 'A smoke test for rpcc test.',
  type: 'object',
  required: ['steps'],
  properties: {
    $schema: { type: 'string' },
    name: text('what the reports call this test'),
    vars: {
      description: 'variables, with the values that they have unless --var gives others',
      type: 'object',
      additionalProperties: text('as it would be typed after --var name='),
    },
    steps: { title: 'a list of at least one step', type: 'array', minItems: 1, items: STEP },
  },
  additionalProperties: false,
};
