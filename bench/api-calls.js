// Prints the calls a second that the API makes, as peers/calls.py does for LotusRPC's client.
import { loadSchema } from 'rpcc';

const [schema, url, calls] = process.argv.slice(2);
const device = await (await loadSchema(schema)).connect(url);
const start = performance.now();
for (let a = 0; a < Number(calls); a++) {
  const { sum } = await device.call('math add', { a, b: 7 });
  if (sum !== a + 7) throw new Error(`${a} + 7 is not ${sum}`);
}
console.log(calls / ((performance.now() - start) / 1000));
await device.close();
