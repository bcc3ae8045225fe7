// The firmware of the demo board. `rpcc mock --handlers` takes a module like this one.
import { setTimeout as sleep } from 'node:timers/promises';

const SAMPLE_INTERVAL = 100;
const CHANNELS = {
  Temperature: { mean: 21.5, swing: 1.5, unit: 'C' },
  Humidity: { mean: 48, swing: 4, unit: '%' },
  Pressure: { mean: 1013.25, swing: 0.5, unit: 'hPa' },
};

const state = { name: 'desk-board', led: { mode: 'Dark', brightness: 128 }, millis: 0, log: ['boot', 'sensors ready'] };

/** The board's clock only runs while it samples, so a fresh board always reads the same. */
function measure(channel) {
  const { mean, swing, unit } = CHANNELS[channel] ?? { mean: Number.NaN, swing: 0, unit: '' };
  return { channel, value: Math.round((mean + swing * Math.sin(state.millis / 800)) * 100) / 100, unit };
}

/** CRC-16/CCITT-FALSE */
function crc16(bytes) {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}

// `| 0` wraps around as the board's int32_t does.
export const math = {
  add: ({ a, b }) => ({ sum: (a + b) | 0 }),
  divide: ({ dividend, divisor }) =>
    divisor === 0 ? {} : { quotient: (dividend / divisor) | 0, remainder: (dividend % divisor) | 0 },
  distance: ({ origin, target }) => ({ length: Math.hypot(target.x - origin.x, target.y - origin.y) }),
  checksum: ({ block }) => ({ crc: crc16(block) }),
};

export const sensor = {
  read: ({ channel }) => ({ reading: measure(channel) }),
  read_all: () => ({ readings: Object.keys(CHANNELS).map(measure) }),
  async *samples(_, { signal }) {
    for (;;) {
      yield { millis: state.millis, celsius: measure('Temperature').value };
      await sleep(SAMPLE_INTERVAL, undefined, { signal });
      state.millis += SAMPLE_INTERVAL;
    }
  },
};

export const led = {
  set({ mode, brightness }) {
    state.led = { mode, brightness: brightness ?? state.led.brightness };
    state.log = [...state.log.slice(-19), `led is ${mode}`];
  },
  get: () => state.led,
};

export const system = {
  info: () => ({ name: state.name, serial: 0x20_0036_3132_5111n }),
  rename({ name }) {
    state.name = name;
  },
  log: () => state.log.map((line) => ({ line })),
};
