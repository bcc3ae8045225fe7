name: board
settings:
  version: "1.4.0"
  embed_definition: true
constants:
  - { name: channel_count, value: 3 }
services:
  - name: math
    functions:
      - name: add
        params:
          - { name: a, type: int32_t }
          - { name: b, type: int32_t }
        returns:
          - { name: sum, type: int32_t }
      - name: divide
        params:
          - { name: dividend, type: int32_t }
          - { name: divisor, type: int32_t }
        returns:
          - { name: quotient, type: int32_t, count: "?" }
          - { name: remainder, type: int32_t, count: "?" }
      - name: distance
        params:
          - { name: origin, type: "@Point" }
          - { name: target, type: "@Point" }
        returns:
          - { name: length, type: float }
      - name: checksum
        params:
          - { name: block, type: bytearray }
        returns:
          - { name: crc, type: uint16_t }
  - name: sensor
    functions:
      - name: read
        params:
          - { name: channel, type: "@Channel" }
        returns:
          - { name: reading, type: "@Reading" }
      - name: read_all
        returns:
          - { name: readings, type: "@Reading", count: 3 }
    streams:
      - name: samples
        origin: server
        params:
          - { name: millis, type: uint32_t }
          - { name: celsius, type: float }
  - name: led
    functions:
      - name: set
        params:
          - { name: mode, type: "@Mode" }
          - { name: brightness, type: uint8_t, count: "?" }
      - name: get
        returns:
          - { name: mode, type: "@Mode" }
          - { name: brightness, type: uint8_t }
  - name: system
    functions:
      - name: info
        returns:
          - { name: name, type: string_16 }
          - { name: serial, type: uint64_t }
      - name: rename
        params:
          - { name: name, type: string_16 }
    streams:
      - name: log
        origin: server
        finite: true
        params:
          - { name: line, type: string }
structs:
  - name: Point
    fields:
      - { name: x, type: int16_t }
      - { name: y, type: int16_t }
  - name: Reading
    fields:
      - { name: channel, type: "@Channel" }
      - { name: value, type: float }
      - { name: unit, type: string_3 }
enums:
  - name: Channel
    fields: [Temperature, Humidity, Pressure]
  - name: Mode
    fields: [Dark, Steady, Blink]
