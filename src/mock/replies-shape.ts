import type { Shape } from '../syntax/check-shape.ts';
import { DURATION } from '../values/yaml-input.ts';

/** The JSON Schema of a `--replies` file. */
export const REPLIES_SHAPE: Shape = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'a list of rules',
  description: 'Answers of rpcc mock. A call gets the first rule that fits.',
  type: 'array',
  items: {
    title: 'a rule, such as {call: math add, reply: {sum: 42}}',
    type: 'object',
    required: ['call'],
    properties: {
      call: { description: 'the service and the function', type: 'string' },
      when: { description: 'the arguments that the rule is for; those not named may be anything' },
      reply: { description: 'the returns, with zero for those not named; for a stream, a list of messages' },
      error: {
        description: "the error's name or number",
        title: 'the name or number of an error',
        type: ['string', 'integer'],
      },
      text: { description: 'the words that go with the error', title: 'text', type: ['string', 'number'] },
      delay: { description: 'the wait before each message', title: DURATION, type: ['string', 'number'] },
      times: {
        description: 'how often the rule is used',
        title: 'an integer of at least 1',
        type: 'integer',
        minimum: 1,
      },
    },
    additionalProperties: false,
  },
};
