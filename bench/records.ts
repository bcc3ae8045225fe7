// Decoding and encoding a nested record, beside the code that bebopc and bare-ts generate for it.
import { deepStrictEqual } from 'node:assert';
import { bareEntry } from '../src/dialects/bare/entry.ts';
import { bebopEntry } from '../src/dialects/bebop/entry.ts';
import { checkValue } from '../src/values/check.ts';
import { generateBare, toBare } from '../test/interop/bare-peer.ts';
import { generateBebop, requireBebop, toBebop } from '../test/interop/bebop-peer.ts';
import { loadContract, typeOf } from '../test/support/contract.ts';
import { interleaved } from './measure.ts';

const CALLS = 50_000;

const BEBOP_SCHEMA = `
enum Unit : byte { Unknown = 0; CELSIUS = 1; PASCAL = 2; }
struct Position { float64 lat; float64 lon; }
struct Reading { uint16 sensor; float32 value; Unit unit; bool valid; }
message Site { 1 -> string name; 2 -> Position position; 3 -> string note; }
union Event { 1 -> struct Booted { string firmware; } 2 -> struct Fault { uint16 code; string text; } }
struct Report {
  guid station; date at; uint64 sequence; Site site; Reading[] readings; int16[] deltas;
  map[string, uint32] counters; Event[] events;
}`;

const BARE_SCHEMA = `
type Unit enum { UNKNOWN CELSIUS PASCAL }
type Position struct { lat: f64 lon: f64 }
type Reading struct { sensor: u16 value: f32 unit: Unit valid: bool }
type Site struct { name: str position: optional<Position> note: optional<str> }
type Booted struct { firmware: str }
type Fault struct { code: u16 text: str }
type Event union { Booted | Fault }
type Report struct {
  station: data[16] at: int sequence: u64 site: Site readings: list<Reading> deltas: list<i16>
  counters: map<str><u32> events: list<Event>
}`;

/** About 210 bytes, which fit the buffer that Bebop's runtime reuses: its best case. */
const REPORT = {
  sequence: 123_456_789_012,
  site: { name: 'Roof of hall 3', position: { lat: 52.52, lon: 13.405 } },
  readings: [1, 2, 3, 4, 5, 6].map((sensor) => ({
    sensor,
    value: 20 + sensor / 4,
    unit: sensor % 2 ? 'CELSIUS' : 'PASCAL',
    valid: sensor !== 3,
  })),
  deltas: [-3, 0, 12, 300, -41, 7],
  counters: { resets: 3, dropped: 70_000 },
  events: [{ Booted: { firmware: '1.4.2' } }, { Fault: { code: 7, text: 'lid is open' } }],
};

function bebopPeer() {
  const { Report } = generateBebop(BEBOP_SCHEMA);
  const view = requireBebop('bebop').BebopView.getInstance();
  return {
    name: 'bebopc',
    entry: bebopEntry,
    text: BEBOP_SCHEMA,
    input: { ...REPORT, station: '81c6987b-48b7-495f-ad01-ec20cc5f5be1', at: '2024-02-29T12:34:56.789Z' },
    Bytes: Buffer,
    convert: toBebop,
    encode: Report.encode,
    // Its `decode` also copies and freezes the record.
    decode(bytes) {
      view.startReading(bytes);
      return Report.readFrom(view);
    },
  };
}

function barePeer() {
  const { encodeReport, decodeReport } = generateBare(BARE_SCHEMA);
  const input = { ...REPORT, station: '81c6987b48b7495fad01ec20cc5f5be1', at: 1_709_210_096_789 };
  return {
    name: 'bare-ts',
    entry: bareEntry,
    text: BARE_SCHEMA,
    input,
    // It misreads a Buffer, which is what sockets and files give.
    Bytes: Uint8Array,
    convert: toBare,
    encode: encodeReport,
    decode: decodeReport,
  };
}

/** Holds each result, so that the compiler cannot leave out the work. */
const kept = [undefined];

/** By CPU time, which other work on the machine disturbs less than the clock. */
function callsPerSecond(call) {
  const before = process.cpuUsage();
  for (let index = 0; index < CALLS; index++) kept[0] = call();
  const { user, system } = process.cpuUsage(before);
  return CALLS / ((user + system) / 1e6);
}

export async function records() {
  const rows = [];
  for (const { name, entry, text, input, Bytes, convert, encode, decode } of [bebopPeer(), barePeer()]) {
    const contract = await loadContract(entry, { text });
    const type = typeOf(contract, 'Report');
    const codec = contract.codec(type);
    const value = checkValue(type, input);
    const peerValue = convert(type, value);
    const bytes = Bytes.from(encode(peerValue));
    const ours = { decode: () => codec.decode(bytes, 0, bytes.length).value, encode: () => codec.encode(value) };
    const theirs = { decode: () => decode(bytes), encode: () => encode(peerValue) };
    // Before and after, as a codec changes to generated code once it is hot.
    const compare = () => {
      deepStrictEqual(convert(type, ours.decode()), theirs.decode());
      deepStrictEqual(ours.encode(), theirs.encode());
    };
    compare();
    for (const action of ['decode', 'encode']) {
      const rates = await interleaved(15, {
        ours: () => callsPerSecond(ours[action]),
        theirs: () => callsPerSecond(theirs[action]),
      });
      const what = `${action.slice(0, -1)}ing a ${entry.title} record of ${bytes.length} bytes`;
      rows.push({ what, ...rates, beside: `${name}'s code`, unit: '/s', atLeast: 0.7, aim: 1 });
    }
    compare();
  }
  return rows;
}
