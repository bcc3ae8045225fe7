# The old form, for the 0.9 and 0.10 generators. logger.cpp implements it.
name: logger
rx_buffer_size: 200
tx_buffer_size: 200
services:
  - name: math
    functions:
      - name: add
        params: [{ name: a, type: int32_t }, { name: b, type: int32_t }]
        returns: [{ name: sum, type: int32_t }]
      # What follows a short string_N is where these releases differ from 1.0.
      - name: label
        params: [{ name: text, type: string_6 }, { name: channel, type: uint8_t }]
        returns: [{ name: stored, type: string_6 }, { name: next, type: uint8_t }]
    streams:
      - { name: countdown, origin: server, finite: true, params: [{ name: left, type: uint8_t }] }
  # The firmware does not register this one.
  - name: absent
    functions:
      - { name: ping }
