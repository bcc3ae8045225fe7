// Ways to break a file or a message that still leave most of it right.
const NUMBERS = [
  ...['0', '-1', '255', '256', '65536', '2147483648', '4294967295', '4294967296', '9007199254740993', '1000000'],
  ...['18446744073709551616', '-9223372036854775809', '0xffffffffffffffff', '0x', '1e999', '1.5', '09', '1_0'],
  '9'.repeat(400),
];
const NAMES = ['__proto__', 'constructor', 'toString', 'hasOwnProperty', 'length', 'then', 'null', 'true', 'é温🌱'];
const MARKS = [
  ...'{}[]()<>,;:=.*&!?|@#%$"\'`\\/-~\t\n \x1b\u2028',
  ...['""', '[]', '{}', '/*', '*/', '//', '---', '<<', '&a ', '*a', '!!binary ', '\\u', '\\x', '\\ud800', '%zz'],
];
const EDGES = [
  ...['00', '01', '7f', '80', 'ff', '7e', '7d', 'c0', 'db', '0d0a', 'ffff', '0000', 'ffffff7f', 'ffffffff', '00000080'],
  ...['ffffffff0f', 'ffffffffffffffff', 'ffffffffffffffffff01', '8080808080808080808080', 'eda080', '0000c07f'],
].map((hex) => Buffer.from(hex, 'hex'));

const tokensOf = (text) => text.match(/\w+|\s+|./gu) ?? [];
const isWord = (token) => /\w/.test(token);

/** Drops, repeats, moves or cuts a stretch of a list, or brings one in from `other`. */
function rearrange(items, other, random) {
  const stretch = (list) => list.slice(random.below(list.length + 1)).slice(0, 1 + random.below(4));
  const at = random.below(items.length + 1);
  return random.pick([
    () => items.toSpliced(at, 1),
    () => items.toSpliced(at, 1 + random.below(6)),
    () => items.toSpliced(at, 0, ...items.slice(at, at + 1 + random.below(3))),
    () => items.toSpliced(at, random.below(2), ...stretch(items)),
    () => items.toSpliced(at, random.below(2), ...stretch(other)),
    () => (random.chance(0.7) ? items.slice(0, at) : items.slice(at)),
  ])();
}

function mutateTextOnce(text, other, random) {
  const tokens = tokensOf(text);
  const any = (list, fits) => random.pick(list.filter(fits)) ?? '';
  const swap = (fits, token) => {
    const at = any([...tokens.keys()], (index) => fits(tokens[index]));
    return tokens.toSpliced(at, 1, token).join('');
  };
  const rename = (old, name) => tokens.map((token) => (token === old ? name : token)).join('');
  return random.pick([
    () => rearrange([...text], [...other], random).join(''),
    () => rearrange(tokens, tokensOf(other), random).join(''),
    () => rearrange(text.split('\n'), other.split('\n'), random).join('\n'),
    () => swap((token) => /^\d/.test(token), random.pick(NUMBERS)),
    () => swap(isWord, any(tokens, isWord)),
    () => swap(isWord, any(tokensOf(other), isWord)),
    () => swap(() => true, random.pick(random.pick([MARKS, NAMES, NUMBERS]))),
    () => rename(any(tokens, isWord), random.chance(0.7) ? random.pick(NAMES) : any(tokens, isWord)),
  ])();
}

function mutateBytesOnce(bytes, other, random) {
  const at = random.below(bytes.length + 1);
  const put = (part, dropped) => Buffer.concat([bytes.subarray(0, at), part, bytes.subarray(at + dropped)]);
  const edge = random.pick(EDGES);
  return random.pick([
    () => put(Buffer.of(bytes[at] ^ (1 << random.below(8))), 1),
    () => put(Buffer.of(bytes[at] + random.below(5) - 2), 1),
    () => put(random.bytes(1), 1),
    () => put(edge, edge.length),
    () => put(edge, random.below(2)),
    () => Buffer.from(rearrange([...bytes], [...other], random)),
    () => Buffer.from(mutateTextOnce(Buffer.from(bytes).toString('latin1'), '', random), 'latin1'),
  ])();
}

const repeated =
  (once) =>
  (sample, random, other = sample) => {
    let result = once(sample, other, random);
    while (random.chance(0.4)) result = once(result, other, random);
    return result;
  };

/** Each takes a sample, the source of choices, and another sample to splice from. */
export const mutateText = repeated(mutateTextOnce);
export const mutateBytes = repeated(mutateBytesOnce);
export const mutateList = repeated(rearrange);
