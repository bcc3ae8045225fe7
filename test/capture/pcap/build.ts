// Captures put together byte by byte, for the faults and link types that loopback does not give.
export const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

function number(value, size, isLittle = false) {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntBE(value, 0, size);
  return isLittle ? bytes.reverse() : bytes;
}

export const [FIN, SYN, ACK] = [1, 2, 16];

export function tcp([source, destination], sequence, data = '', { flags = ACK, ack = 0 } = {}) {
  const head = [number(source, 2), number(destination, 2), number(sequence >>> 0, 4), number(ack >>> 0, 4)];
  const bytes = Buffer.concat([...head, Buffer.of(0x50, flags), Buffer.alloc(6), Buffer.from(data, 'latin1')]);
  return { protocol: 6, bytes };
}

export function udp([source, destination], data) {
  const head = [number(source, 2), number(destination, 2), number(data.length + 8, 2), hex('0000')];
  return { protocol: 17, bytes: Buffer.concat([...head, Buffer.from(data, 'latin1')]) };
}

export function ipv4({ protocol, bytes }, fragment = 0) {
  const head = [hex('4500'), number(20 + bytes.length, 2), hex('0001'), number(fragment, 2), Buffer.of(64, protocol)];
  return Buffer.concat([...head, hex('0000 7f000001 7f000001'), bytes]);
}

/** With a hop-by-hop header. */
export function ipv6({ protocol, bytes }) {
  const address = hex(`${'00'.repeat(15)}01`);
  const head = [hex('60000000'), number(8 + bytes.length, 2), hex('0040'), address, address];
  return Buffer.concat([...head, Buffer.of(protocol), Buffer.alloc(7), bytes]);
}

/** Packet `n` has the time `100 + n + 0.25`. */
export function pcap(frames, { link = 101, isLittle = true, isNano = false, snap = 65535 } = {}) {
  const words = (...values) => values.map((value) => number(value, 4, isLittle));
  const version = [number(2, 2, isLittle), number(4, 2, isLittle)];
  const records = frames.flatMap((frame, index) => [
    ...words(100 + index, isNano ? 250e6 : 250e3, Math.min(snap, frame.length), frame.length),
    frame.subarray(0, snap),
  ]);
  return Buffer.concat([
    ...words(isNano ? 0xa1b23c4d : 0xa1b2c3d4),
    ...version,
    ...words(0, 0, snap, link),
    ...records,
  ]);
}

/** The same times, and a block of a type that nobody knows. */
export function pcapng(frames, { link = 101, isLittle = true, isNano = false } = {}) {
  const sized = (size, ...values) => Buffer.concat(values.map((value) => number(value, size, isLittle)));
  function block(type, ...parts) {
    const body = Buffer.concat(parts);
    const padding = Buffer.alloc(-body.length & 3);
    const length = 12 + body.length + padding.length;
    return Buffer.concat([sized(4, type, length), body, padding, sized(4, length)]);
  }
  const packets = frames.map((frame, index) => {
    const ticks = (100.25 + index) * (isNano ? 1e9 : 1e6);
    return block(6, sized(4, 0, Math.floor(ticks / 2 ** 32), ticks % 2 ** 32, frame.length, frame.length), frame);
  });
  return Buffer.concat([
    block(0x0a0d0d0a, sized(4, 0x1a2b3c4d), sized(2, 1, 0), Buffer.alloc(8, 0xff)),
    block(1, sized(2, link, 0), sized(4, 0), sized(2, 9, 1), Buffer.of(isNano ? 9 : 6)),
    block(0x7777, hex('01020304')),
    ...packets,
  ]);
}
