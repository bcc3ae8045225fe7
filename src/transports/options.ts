import type { OptionTable } from '../model/options.ts';

export const portOptions = {
  baud: { kind: 'integer', min: 1, max: 2 ** 31 - 1, default: 115200, describe: 'serial speed' },
  'data-bits': { kind: 'integer', min: 5, max: 8, default: 8, describe: 'bits in a serial character' },
  parity: {
    kind: 'text',
    choices: ['none', 'even', 'odd', 'mark', 'space'],
    default: 'none',
    describe: 'serial parity bit',
  },
  'stop-bits': { kind: 'text', choices: ['1', '1.5', '2'], default: '1', describe: 'serial stop bits' },
  'flow-control': {
    kind: 'text',
    choices: ['none', 'hardware', 'software'],
    default: 'none',
    describe: 'serial flow control, by RTS/CTS or by XON/XOFF',
  },
  dtr: { kind: 'text', choices: ['on', 'off'], describe: 'set the DTR line after opening the port' },
  rts: { kind: 'text', choices: ['on', 'off'], describe: 'set the RTS line after opening the port' },
} as const satisfies OptionTable;

export const webOptions = {
  header: {
    kind: 'text',
    alias: 'H',
    many: true,
    secret: true,
    describe: "a header for HTTP and WebSocket, as 'Name: value'",
  },
  ca: { kind: 'path', access: 'read', describe: 'trust only the certificates in this PEM file' },
  insecure: { kind: 'flag', default: false, describe: "do not verify the server's certificate" },
  'tls-cert': { kind: 'path', access: 'read', describe: "rpcc's own certificate, as a PEM file" },
  'tls-key': { kind: 'path', access: 'read', describe: 'the private key of --tls-cert, if that file does not hold it' },
} as const satisfies OptionTable;

export const transportOptions = {
  ...portOptions,
  settle: { kind: 'duration', describe: 'wait this long after opening, for a board that resets' },
  ...webOptions,
} as const satisfies OptionTable;
