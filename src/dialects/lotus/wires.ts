/** What sets the generations of LotusRPC apart on the line. */
export interface Wire {
  /** As `--protocol` takes it. */
  readonly name: string;
  /** The generator that a mock claims to come from. */
  readonly release: string;
  /** How much longer a frame is than its size byte says. */
  readonly uncounted: 0 | 1;
  readonly hasMeta: boolean;
  /** Whether the device expects a short `string_N` filled up to N+1 bytes. */
  readonly readsPadding: boolean;
  /** The releases that use it, for messages. */
  readonly releases: string;
}

export const WIRE_1_0: Wire = {
  name: 'lotus',
  release: '1.0.0',
  uncounted: 1,
  hasMeta: true,
  readsPadding: true,
  releases: '1.0 or later',
};
export const WIRE_0_10: Wire = {
  name: 'lotus-0.10',
  release: '0.10.0',
  uncounted: 1,
  hasMeta: true,
  readsPadding: false,
  releases: '0.10',
};
export const WIRE_0_9: Wire = {
  name: 'lotus-0.9',
  release: '0.9.7',
  uncounted: 0,
  hasMeta: false,
  readsPadding: false,
  releases: '0.9',
};

const WIRES: readonly Wire[] = [WIRE_1_0, WIRE_0_10, WIRE_0_9];

/** The size byte, the service's id and the member's id. */
export const HEADER_SIZE = 3;

export function longestFrame(wire: Wire): number {
  return 0xff + wire.uncounted;
}

export function wireNamed(name: string | undefined): Wire | undefined {
  return WIRES.find((wire) => wire.name === name);
}
