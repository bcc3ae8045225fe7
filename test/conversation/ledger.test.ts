import { expect, test } from 'vitest';
import { Ledger } from '../../src/conversation/ledger.ts';

const [f, g, barrier, feed] = [
  { name: 'f' },
  { name: 'g' },
  { name: 'barrier' },
  { name: 'feed', deviceStreams: true },
];
const ask = (fn, more) => ({ kind: 'request', from: 'client', fn, ...more });
const reply = (fn, more) => ({ kind: fn?.deviceStreams ? 'stream' : 'reply', from: 'device', fn, ...more });

/** The device's messages as `verdict to position of the request`. Numbers in `script` are pauses in seconds. */
function rulings(protocol, ...script) {
  const ledger = new Ledger(protocol);
  let time = 0;
  return script.flatMap((step, offset) => {
    if (typeof step === 'number') time += step;
    const { verdict, request } = typeof step === 'number' ? {} : ledger.note(step, { offset, time });
    return verdict ? [request ? `${verdict} to ${request.offset}` : verdict] : [];
  });
}
const NAMED = { namesFunction: true, barrier };

test('with ids, order does not count', () => {
  const script = [ask(f, { id: 1 }), ask(f, { id: 2 }), reply(f, { id: 2 }), reply(f, { id: 1 }), reply(f, { id: 1 })];
  expect(rulings({}, ...script)).toEqual(['answer to 1', 'answer to 0', 'unasked']);
});

test("an id with another function's name is an earlier run's", () => {
  expect(rulings({}, ask(f, { id: 1 }), reply(g, { id: 1 }))).toEqual(['unasked']);
});

test('an error without an id belongs to a numbered call only if there is no other', () => {
  const error = { kind: 'error', from: 'device' };
  expect(rulings({}, ask(f, { id: 1 }), error)).toEqual(['answer to 0']);
  expect(rulings({}, ask(f, { id: 1 }), ask(g, { id: 2 }), error)).toEqual(['unasked']);
});

test('a call that overtook another has its answer in the second reply', () => {
  expect(rulings(NAMED, ask(f), 2, ask(f), reply(f), reply(f))).toEqual(['doubtful to 2', 'answer to 2']);
});

test('a doubt is not handed on', () => {
  expect(rulings(NAMED, ask(f), 2, ask(f), reply(f), ask(f), reply(f))).toEqual(['doubtful to 2', 'answer to 4']);
});

test('another function is a rival only where replies do not name theirs', () => {
  const script = [ask(f), 2, ask(g), reply(g)];
  expect([rulings(NAMED, ...script), rulings({}, ...script)]).toEqual([['answer to 2'], ['doubtful to 2']]);
});

test('the barrier ends what came before it', () => {
  expect(rulings(NAMED, ask(f), 2, ask(barrier), reply(barrier), ask(f), reply(f))).toEqual([
    'answer to 2',
    'answer to 4',
  ]);
});

test('but not a stream that was stopped after it', () => {
  const stop = ask(feed, { signal: 'stop' });
  expect(rulings(NAMED, ask(feed), ask(barrier), stop, reply(barrier), reply(feed)).at(-1)).toBe('late to 0');
  expect(rulings(NAMED, ask(feed), stop, ask(barrier), reply(barrier), reply(feed)).at(-1)).toBe('unasked');
});

test('a call finds its rival behind any number of others that were never answered', () => {
  const others = Array.from({ length: 300 }, (_, index) => ask({ name: `f${index}` }));
  expect(rulings(NAMED, ...others, ask(f), 2, ask(f), reply(f))).toEqual(['doubtful to 302']);
});
