"""control_walk.py NODE SEED STEPS: calls vivid's user controls, and prints a line for each call.

The calls depend only on the seed, so two nodes that behave alike print the same text.
"""

import ctypes
import errno
import os
import random
import sys
from ctypes import c_char, c_int32, c_int64, c_uint32, c_uint64

import v4l2

Query = v4l2.struct(
    "v4l2_queryctrl", "id type", ("name", c_char * 32), ("range", c_int32 * 4), "flags",
    v4l2.reserved(2))
QueryExt = v4l2.struct(
    "v4l2_query_ext_ctrl", "id type", ("name", c_char * 32), ("range", c_int64 * 4),
    "flags elem_size elems nr_of_dims", ("dims", c_uint32 * 4), v4l2.reserved(32))
QueryMenu = v4l2.struct(
    "v4l2_querymenu", "id index", ("item", c_uint64 * 4), v4l2.reserved(1), packed=True)
QUERYCTRL = v4l2.request(v4l2.WR, 36, Query)
QUERYMENU = v4l2.request(v4l2.WR, 37, QueryMenu)
QUERY_EXT_CTRL = v4l2.request(v4l2.WR, 103, QueryExt)
EXTENDED = {"G": v4l2.G_EXT_CTRLS, "TRY": v4l2.TRY_EXT_CTRLS, "S": v4l2.S_EXT_CTRLS}

NEXT, NEXT_COMPOUND = 1 << 31, 1 << 30
USER, FLASH, DEFAULTS, REQUEST, OLD_PRIVATE = 0x980000, 0x9c0000, 0xf000000, 0xf010000, 0x8000000
VOLATILE = 0x80
SEND_INITIAL = 1

CLASS_ENTRY, BRIGHTNESS, HUE, AUTOGAIN, GAIN, HFLIP = (
    USER + n for n in (1, 0x900, 0x903, 0x912, 0x913, 0x914))
PRIVATE = range(0x98f900, 0x98f911)
(BUTTON, BOOLEAN, INT32, INT64, MENU, STRING, BITMASK, INT_MENU, U32_ARRAY, U16_MATRIX, U8_ARRAY,
 AREA, READ_ONLY, DYNAMIC, PIXELS, S32_ARRAY, S64_ARRAY) = PRIVATE
UNKNOWN = 0x98f9ff
KNOWN = [BRIGHTNESS, HUE, AUTOGAIN, GAIN, HFLIP, *PRIVATE]
PAYLOAD_SIZES = {STRING: 5, U32_ARRAY: 4, U16_MATRIX: 256, U8_ARRAY: 120, AREA: 8, DYNAMIC: 400,
                 PIXELS: 920, S32_ARRAY: 8, S64_ARRAY: 40}
NUMBERS = [0, 0, 1, 1, 2, 3, 4, 5, 8, 9, -1, 128, 129, -129, 255, 256, 2**31 - 1, -2**31]


def report(call, error, reply=""):
    print(call, "->", errno.errorcode.get(error, "OK"), reply)


class File(v4l2.Device):
    def __init__(self, path, name):
        super().__init__(path, os.O_NONBLOCK)
        self.name = name

    def is_from_clock(self, control):
        """vivid makes up the gain while it is automatic."""
        return control == GAIN and self.ioctl(QUERYCTRL, id=GAIN).flags & VOLATILE

    def query(self, code, control):
        """Returns the id that was found, if it is of the user class: vivid has other classes."""
        query = v4l2.REQUESTS[code](id=control)
        error = self.error(code, query)
        if control & (NEXT | NEXT_COMPOUND) and (error or query.id >> 16 != USER >> 16):
            return report(f"QUERY {control:x}", 0, "no more")
        report(f"QUERY {control:x}", error, f"{query.name} {bytes(query).rstrip(bytes(1)).hex()}")
        return query.id

    def menu(self, control, index):
        query = QueryMenu(id=control, index=index)
        report(f"QUERYMENU {control:x} {index}", self.error(QUERYMENU, query), bytes(query).hex())

    def get(self, control):
        request = v4l2.Control(control, 77)
        error = self.error(v4l2.G_CTRL, request)
        report(f"G_CTRL {control:x}", error, "" if self.is_from_clock(control) else request.value)

    def set(self, control, value):
        request = v4l2.Control(control, value)
        error = self.error(v4l2.S_CTRL, request)
        report(f"{self.name} S_CTRL {control:x}={value}", error, request.value)

    def extended(self, verb, elements, which=0):
        """An element is an id with a number, or with the bytes of its payload."""
        array = (v4l2.ExtControl * len(elements))()
        buffers = {}
        for i, (control, value) in enumerate(elements):
            if isinstance(value, bytes):
                buffers[i] = ctypes.create_string_buffer(value, len(value) + 1)
                array[i] = v4l2.ExtControl(control, len(value), 0, ctypes.addressof(buffers[i]))
            else:
                array[i] = v4l2.ExtControl(control, 0, 0, value)
        request = v4l2.ExtControls(which, len(elements), 9999, -1, controls=array)
        error = self.error(EXTENDED[verb], request)

        def answer(i):
            if verb == "G" and which != DEFAULTS and self.is_from_clock(array[i].id):
                return ""
            return f"{array[i].size}:{buffers[i].raw.hex() if i in buffers else array[i].value64}"

        asked = [f"{control:x}={value.hex() if isinstance(value, bytes) else value}"
                 for control, value in elements]
        report(f"{self.name} {verb}_EXT_CTRLS {which:x} {asked}", error,
               f"at {request.error_idx} {request.which:x} {[*map(answer, range(len(array)))]}")

    def subscribe(self, control, flags=0, kind=v4l2.EVENT_CTRL):
        report(f"{self.name} SUBSCRIBE {kind} {control:x} {flags}",
               self.error(v4l2.SUBSCRIBE_EVENT, type=kind, id=control, flags=flags))

    def unsubscribe(self, control, kind=v4l2.EVENT_CTRL):
        report(f"{self.name} UNSUBSCRIBE {kind} {control:x}",
               self.error(v4l2.UNSUBSCRIBE_EVENT, type=kind, id=control))

    def dequeue(self, hide_value=False):
        event = v4l2.Event()
        error = self.error(v4l2.DQEVENT, event)
        if hide_value:
            event.u[1] = 0
        report(f"{self.name} DQEVENT", error, f"{event.type} {event.id:x} #{event.sequence} "
               f"+{event.pending} {bytes(event.u).hex()}")
        return not error


def describe_all(file):
    for code in QUERYCTRL, QUERY_EXT_CTRL:
        for flags in NEXT, NEXT_COMPOUND, NEXT | NEXT_COMPOUND:
            control = USER
            while control := file.query(code, control | flags):
                pass
        for control in 0, UNKNOWN, UNKNOWN | NEXT, *range(OLD_PRIVATE, OLD_PRIVATE + 9):
            file.query(code, control)
    for control in MENU, INT_MENU, INT32, UNKNOWN, OLD_PRIVATE + 3:
        for index in *range(10), 64, 2**32 - 1:
            file.menu(control, index)


def directed(a, b):
    for control in KNOWN:
        b.subscribe(control, SEND_INITIAL)
        b.dequeue()
    for verb in EXTENDED:
        for which in 0, USER, USER + 5, FLASH, DEFAULTS, REQUEST, OLD_PRIVATE:
            a.extended(verb, [], which)
        for bad in ((UNKNOWN, 0), (CLASS_ENTRY, 0), (OLD_PRIVATE, 0), (READ_ONLY, 0), (BUTTON, 0),
                    (MENU, 2), (MENU, 5), (AREA, bytes(8)), (AREA, bytes(7)), (STRING, b""),
                    (STRING, b"a\0"), (STRING, b"abc"), (STRING, b"abcde\0"), (DYNAMIC, bytes(3)),
                    (DYNAMIC, bytes(404))):
            a.extended(verb, [(HUE, len(str(bad))), bad, (BRIGHTNESS, 300)])
            a.get(HUE)
        for count in 1024, 1025:
            a.extended(verb, [(HUE, 1)] * count)
    while b.dequeue():
        pass

    # Leaving automatic mode alone keeps the gain that the hardware had.
    a.subscribe(GAIN)
    a.set(AUTOGAIN, 0)
    while a.dequeue(hide_value=True) | b.dequeue(hide_value=True):
        pass
    a.set(AUTOGAIN, 1)
    a.extended("S", [(GAIN, 7), (AUTOGAIN, 0)])
    a.extended("S", [(DYNAMIC, b"\xff" * 12), (GAIN, 8), (DYNAMIC, bytes(4))])
    b.unsubscribe(0, kind=0)
    b.subscribe(0, kind=0)


def random_payload(rng, control):
    full = PAYLOAD_SIZES[control]
    size = rng.choice([full, full, full, full + 4, rng.randrange(full + 1)])
    if control == STRING:
        return b"abcdefgh"[:rng.randrange(7)].ljust(size, b"\0")[:size]
    word = rng.choice([bytes(4), b"\xff" * 4, rng.randbytes(4), rng.randbytes(1) + bytes(3)])
    return (rng.randbytes(1) + word[1:] + word * size)[:size]


def random_elements(rng):
    elements = []
    for control in rng.choices(KNOWN * 4 + [UNKNOWN, CLASS_ENTRY], k=rng.randint(1, 4)):
        if control in PAYLOAD_SIZES:
            elements.append((control, random_payload(rng, control)))
        else:
            wide = [2**63 - 1, -2**63] if control == INT64 else []
            elements.append((control, rng.choice(NUMBERS + wide)))
        # The switch never goes alone, or the gain would come from the clock.
        if control == AUTOGAIN:
            elements.insert(rng.randint(0, len(elements)), (GAIN, rng.choice(NUMBERS)))
    return elements


def random_call(rng, file):
    control = rng.choice(KNOWN + [UNKNOWN, CLASS_ENTRY])
    single = rng.choice([control] * 5 + [OLD_PRIVATE + rng.randrange(9)])
    which = rng.choice([0] * 12 + [USER] * 4 + [DEFAULTS, DEFAULTS, FLASH, REQUEST])
    calls = [
        (1, lambda: file.query(QUERY_EXT_CTRL, control | rng.randrange(4) << 30)),
        (1, lambda: file.get(single)),
        (2, lambda: file.set(GAIN if single == AUTOGAIN else single, rng.choice(NUMBERS))),
        (3, lambda: file.extended("G", random_elements(rng), which)),
        (2, lambda: file.extended("TRY", random_elements(rng), which)),
        (5, lambda: file.extended("S", random_elements(rng), which)),
        (2, lambda: file.subscribe(control, rng.randrange(4))),
        (1, lambda: file.unsubscribe(control)),
        (3, file.dequeue),
    ]
    weights, actions = zip(*calls)
    rng.choices(actions, weights)[0]()


def main(path, seed, steps):
    rng = random.Random(int(seed))
    with File(path, "a") as a, File(path, "b") as b:
        describe_all(a)
        directed(a, b)
        for _ in range(int(steps)):
            random_call(rng, rng.choice([a, b]))


if __name__ == "__main__":
    main(*sys.argv[1:])
