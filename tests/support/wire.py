"""Just enough of the protocol, by hand, to play a peer that breaks it."""

import struct


def varint(number):
    low, high = number & 0x7F, number >> 7
    return bytes([low | 0x80]) + varint(high) if high else bytes([low])


def field(number, value):
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    if isinstance(value, float):
        return varint(number << 3 | 1) + struct.pack("<d", value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def frame(body):
    return struct.pack(">I", len(body)) + body


def message(call, kind, content):
    """A Request or Response. `call` is its id, or None."""
    return (b"" if call is None else field(1, call)) + field(kind, content)


def read_frame(stream):
    """A frame's body, or None at the end."""
    length = stream.read(4)
    return stream.read(int.from_bytes(length, "big")) if length else None
