import { expect, test } from 'vitest';
import { splitWords } from '../../src/text/words.ts';

test.for([
  ['  math  add\t3 -7 ', ['math', 'add', '3', '-7']],
  [`say "a b" 'c "d"' e\\ f '' x"y z"`, ['say', 'a b', 'c "d"', 'e f', '', 'xy z']],
  [String.raw`"\"\\" '\' C:\logs`, ['"\\', '\\', 'C:\\logs']],
  ['a#b "#c" # d', ['a#b', '#c']],
  ['$HOME *', ['$HOME', '*']],
  ["it's", undefined],
])('%s', ([line, words]) => expect(splitWords(line)).toEqual(words));
