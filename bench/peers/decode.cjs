// Knows only the request and the reply of `math add`, and prints for them what `rpcc decode --json` does.
const { readFileSync, writeSync } = require('node:fs');

const bytes = readFileSync(process.argv[2]);
let text = '';
for (let at = 0; at < bytes.length; at += bytes[at] + 1) {
  if (bytes[at + 1] !== 0 || bytes[at + 2] !== 0) throw new Error(`unknown function at ${at}`);
  if (bytes[at] === 10) {
    text += `{"offset":${at},"length":11,"kind":"request","service":"math","function":"add","values":{"a":${bytes.readInt32LE(at + 3)},"b":${bytes.readInt32LE(at + 7)}}}\n`;
  } else if (bytes[at] === 6) {
    text += `{"offset":${at},"length":7,"kind":"reply","service":"math","function":"add","values":{"sum":${bytes.readInt32LE(at + 3)}}}\n`;
  } else throw new Error(`unknown size at ${at}`);
  if (text.length > 65536) {
    writeSync(1, text);
    text = '';
  }
}
writeSync(1, text);
