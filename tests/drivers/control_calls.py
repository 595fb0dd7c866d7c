"""The walk's calls on the controls and events of one node."""

import v4l2
from walk_file import ARENA

NEXT = 3 << 30
INTEGER64, CLASS, MENUS, COMPOUND = 5, 6, (3, 9), 0x100
READ_ONLY = 0x4
EXPOSURE, HFLIP, VFLIP = 0x980911, 0x980914, 0x980915
VBLANK, HBLANK, LINK_FREQ, PIXEL_RATE = 0x9e0901, 0x9e0902, 0x9f0901, 0x9f0902
TIMING = [EXPOSURE, VBLANK, HBLANK, LINK_FREQ, PIXEL_RATE]
# Ones that clients look for: brightness, gain, the orientation, the rotation, the test pattern.
COMMON = [*TIMING, HFLIP, VFLIP, 0x980900, 0x980913, 0x9a0922, 0x9a0923, 0x9e0903, 0x9f0903]
DEFAULTS = 0xf000000


class Controls:
    def __init__(self, caller, entity):
        self.caller, self.entity = caller, entity
        self.known = {}  # The last reply about each control.
        query = caller.call(entity, "QUERY_EXT_CTRL", id=NEXT)
        while query:
            if query.type != CLASS and query.type < COMPOUND:
                self.known[query.id] = query
                self.extended("G", [(query.id, 0)])
            if query.type in MENUS:
                for index in range(query.minimum, min(query.maximum + 1, 32)):
                    caller.call(entity, "QUERYMENU", id=query.id, index=index)
            query = caller.call(entity, "QUERY_EXT_CTRL", id=query.id | NEXT)
        self.ids = list(self.known) or COMMON
        self.timing = [control for control in TIMING if control in self.known]
        writable = [query.id for query in self.known.values() if not query.flags & READ_ONLY]
        self.writable = writable + 2 * [control for control in writable if control in TIMING]
        caller.peek(entity, "DQEVENT")

    def actions(self):
        if not self.known:
            return [self.query, self.set, self.subscribe, self.dequeue]
        return self.caller.weighted(self.entity, [
            (6, None, self.query), (4, None, self.get), (16, None, self.set),
            (10, None, self.several), (5, "DQEVENT", self.subscribe), (8, "DQEVENT", self.dequeue)])

    def extended(self, verb, values, which=0, side=0):
        payload = b"".join(bytes(v4l2.ExtControl(control, 0, 0, value if self.is_wide(control)
                                                 else value & 0xffffffff))
                           for control, value in values)
        return self.caller.call(self.entity, f"{verb}_EXT_CTRLS", side=side, payload=payload,
                                which=which, count=len(values), controls=ARENA)

    def is_wide(self, control):
        return control in self.known and self.known[control].type == INTEGER64

    def after_change(self, everything=False):
        """Asks for the ranges that have moved, for one that may have, and for the values."""
        if not self.known:
            return
        also = self.timing if everything else [self.caller.pick(self.timing or self.ids)]
        for control, before in self.known.items():
            now = self.caller.peek(self.entity, "QUERY_EXT_CTRL", id=control)
            if control in also or bytes(now) != bytes(before):
                self.known[control] = self.caller.call(self.entity, "QUERY_EXT_CTRL", id=control)
        self.extended("G", [(control, 0) for control in self.timing or self.ids])

    def any_control(self):
        return self.caller.mostly(self.caller.pick(self.ids), COMMON)

    def assignment(self):
        caller = self.caller
        control = caller.pick(self.writable) if self.writable and caller.chance(0.9) \
            else self.any_control()
        query = caller.peek(self.entity, "QUERY_EXT_CTRL", id=control)
        least, most = (query.minimum, query.maximum) if query else (0, 1)
        value = caller.mostly(caller.between(least, most),
                              [least, most, least, most, least - 1, most + 1, 0], 0.6)
        return control, max(-2**31, min(value, 2**31 - 1))

    def query(self):
        caller, control = self.caller, self.any_control()
        if control in self.known and self.known[control].type in MENUS:
            caller.call(self.entity, "QUERYMENU", id=control,
                        index=caller.between(0, self.known[control].maximum + 1))
        else:
            caller.call(self.entity, caller.mostly("QUERY_EXT_CTRL", ["QUERYCTRL"], 0.7),
                        id=control | caller.mostly(0, [NEXT], 0.8))

    def get(self):
        self.caller.call(self.entity, "G_CTRL", id=self.any_control())

    def set(self):
        control, value = self.assignment()
        if self.caller.call(self.entity, "S_CTRL", side=self.caller.mostly(0, [1], 0.6),
                            id=control, value=value):
            self.changed([control])

    def several(self):
        caller = self.caller
        verb = caller.pick(["G", "TRY", "S", "S"])
        values = list(dict(self.assignment() for _ in range(caller.between(1, 3))).items())
        which = caller.mostly(0, [DEFAULTS, values[0][0] & 0xfff0000], 0.85)
        if self.extended(verb, values, which, caller.mostly(0, [1], 0.6)) and verb == "S":
            self.changed([control for control, _ in values])

    def changed(self, controls):
        if {HFLIP, VFLIP} & set(controls):
            self.caller.call(self.entity, "SUBDEV_G_FMT", which=v4l2.ACTIVE)
        if (set(controls) - {EXPOSURE}) & set(TIMING) or self.caller.chance(0.1):
            self.after_change()

    def subscribe(self):
        caller = self.caller
        name = caller.mostly("SUBSCRIBE_EVENT", ["UNSUBSCRIBE_EVENT"], 0.8)
        if caller.chance(0.8):
            control = caller.mostly(caller.pick(self.timing or self.ids), self.ids, 0.6)
            caller.call(self.entity, name, type=v4l2.EVENT_CTRL, id=control,
                        flags=caller.between(0, 3))
        else:
            caller.call(self.entity, name, type=caller.pick([0, 1, 2, 4, 4, 5, 5]))

    def dequeue(self):
        self.caller.call(self.entity, "DQEVENT")
