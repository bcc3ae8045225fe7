# Every type and every kind of stream. board.cpp implements it.
name: board
settings:
  version: "1.2.3"
  embed_definition: true
  rx_buffer_size: 200
  tx_buffer_size: 200
services:
  - name: math
    functions:
      - name: add
        params: [{ name: a, type: int32_t }, { name: b, type: int32_t }]
        returns: [{ name: sum, type: int32_t }]
      # How many times add has run.
      - name: calls
        returns: [{ name: count, type: uint32_t }]
  # Each of these changes what it gets, so that a fault in encoding cannot be undone by the same fault in decoding.
  - name: types
    id: 10
    functions:
      - { name: nothing }
      - name: invert_unsigned
        params:
          - { name: a, type: uint8_t }
          - { name: b, type: uint16_t }
          - { name: c, type: uint32_t }
          - { name: d, type: uint64_t }
        returns:
          - { name: w, type: uint8_t }
          - { name: x, type: uint16_t }
          - { name: y, type: uint32_t }
          - { name: z, type: uint64_t }
      - name: halve_signed
        params:
          - { name: a, type: int8_t }
          - { name: b, type: int16_t }
          - { name: c, type: int32_t }
          - { name: d, type: int64_t }
        returns:
          - { name: w, type: int8_t }
          - { name: x, type: int16_t }
          - { name: y, type: int32_t }
          - { name: z, type: int64_t }
      - name: negate
        params: [{ name: a, type: float }, { name: b, type: double }, { name: c, type: bool }]
        returns: [{ name: x, type: float }, { name: y, type: double }, { name: z, type: bool }]
      - name: join
        params: [{ name: tag, type: string_8 }, { name: text, type: string }]
        returns: [{ name: head, type: string_4 }, { name: joined, type: string }]
      - name: reverse
        params: [{ name: block, type: bytearray }]
        returns: [{ name: reversed, type: bytearray }]
      - name: next_mode
        params: [{ name: mode, type: "@Mode" }]
        returns: [{ name: next, type: "@Mode" }]
      - name: sort
        params: [{ name: numbers, type: int16_t, count: 3 }]
        returns: [{ name: sorted, type: int16_t, count: 3 }]
      - name: twice
        params: [{ name: number, type: uint16_t, count: "?" }]
        returns: [{ name: doubled, type: uint16_t, count: "?" }]
      - name: mirror
        params: [{ name: shape, type: "@Shape" }]
        returns: [{ name: mirrored, type: "@Shape" }]
  - name: feed
    streams:
      # Counts up from 0 until it is stopped.
      - { name: ticks, origin: server, params: [{ name: tick, type: uint32_t }] }
      - { name: countdown, origin: server, finite: true, params: [{ name: left, type: uint8_t }] }
      # Adds to the total. At 0 the device asks the client to stop.
      - { name: sample, origin: client, params: [{ name: amount, type: uint16_t }] }
      - { name: upload, origin: client, finite: true, params: [{ name: block, type: bytearray }] }
    functions:
      - name: state
        returns:
          - { name: ticking, type: bool }
          - { name: total, type: uint32_t }
          - { name: uploaded, type: uint32_t }
          - { name: complete, type: bool }
  # The firmware does not register this one.
  - name: absent
    functions:
      - { name: ping }
structs:
  - name: Point
    fields: [{ name: x, type: int16_t }, { name: y, type: int16_t }]
  - name: Shape
    fields:
      - { name: label, type: string_6 }
      - { name: corners, type: "@Point", count: 2 }
      - { name: mode, type: "@Mode", count: "?" }
enums:
  - name: Mode
    fields: [Idle, Run, { name: Fault, id: 200 }]
constants:
  - { name: corner_count, value: 2 }
