"""The walk's calls on one sub-device."""

import v4l2
from v4l2 import ACTIVE, CROP, CROP_BOUNDS, TRY
from walk_file import ARENA

from drivers.caller import TARGETS
from drivers.control_calls import HFLIP, VBLANK, VFLIP, Controls
from drivers.table import FATAL

# Y8, UYVY on both buses, RGB888, and raw ones of 8, 10 and 12 bits.
CODES = [0x2001, 0x2006, 0x200f, 0x100a, 0x3001, 0x3014, 0x3007, 0x300a, 0x300e, 0x300f, 0x3012]
RATES = [1, 5, 10, 15, 24, 25, 30, 50, 60, 90, 120]
# NTSC, PAL, PAL-M, PAL-N, PAL-Nc, PAL-60, NTSC-443, SECAM, and some that are not one standard.
STANDARDS = [0xb000, 0xff] * 3 + [0x100, 0x200, 0x400, 0x800, 0x4000, 0xff0000, 1, 0x1000, 0]
OTHERS = """SUBDEV_QUERYCAP LOG_STATUS SUBDEV_G_ROUTING SUBDEV_S_ROUTING SUBDEV_G_CLIENT_CAP G_STD
QUERYSTD ENUMSTD G_DV_TIMINGS QUERY_DV_TIMINGS DV_TIMINGS_CAP G_EDID QUERYCAP""".split()


class Subdev:
    """Making one asks for the power-on state, and for all that the sub-device lists."""

    def __init__(self, caller, entity, pads):
        self.caller, self.entity, self.pads = caller, entity, range(pads)
        self.is_source = pads == 1
        self.is_fatal = FATAL.get(entity.split()[0])
        self.codes, self.modes, self.targets = {}, {}, {}
        self.call("SUBDEV_QUERYCAP")
        for pad in self.pads:
            self.survey(pad)
        self.controls = Controls(caller, entity)
        self.timings = [reply.timings for reply in
                        caller.listed(caller.peek, entity, "ENUM_DV_TIMINGS")]
        for name in "G_STD", "QUERYSTD", "G_DV_TIMINGS", "QUERY_DV_TIMINGS":
            if caller.peek(entity, name):
                self.call(name)
        # TRY state is the file's own, so this learns what the driver lacks and leaves no trace.
        caller.peek(entity, "SUBDEV_S_SELECTION", which=TRY, r=v4l2.Rect(0, 0, 640, 480))
        caller.peek(entity, "G_EDID")
        caller.camera.close(entity, 0)

    def call(self, name, /, *argument, **fields):
        return self.caller.call(self.entity, name, *argument, **fields)

    def listed(self, name, **fields):
        return self.caller.listed(self.caller.call, self.entity, name, which=ACTIVE, **fields)

    def survey(self, pad):
        self.call("SUBDEV_G_FMT", which=TRY, pad=pad)
        self.call("SUBDEV_G_FMT", which=ACTIVE, pad=pad)
        self.call("SUBDEV_G_FRAME_INTERVAL", pad=pad)
        self.targets[pad] = [target for target in TARGETS[:5] if self.call(
            "SUBDEV_G_SELECTION", which=ACTIVE, pad=pad, target=target)]
        self.codes[pad] = [reply.code for reply in self.listed("SUBDEV_ENUM_MBUS_CODE", pad=pad)]
        for code in self.codes[pad][:None if self.is_source else 1]:
            for size in self.listed("SUBDEV_ENUM_FRAME_SIZE", pad=pad, code=code):
                mode = size.max_width, size.max_height
                if self.is_source and mode not in self.modes:
                    self.listed("SUBDEV_ENUM_FRAME_INTERVAL", code=code, width=mode[0],
                                height=mode[1])
                if self.is_source:
                    self.modes.setdefault(mode, []).append(code)
        if self.is_source:
            self.caller.sizes = [*self.modes] * (12 // max(len(self.modes), 1) + 1) + \
                self.caller.sizes[:3 if self.modes else None]

    def tour(self):
        """Shows each mode with its first and last code, and what blanking and flips do."""
        for (width, height), codes in self.modes.items():
            for code in dict.fromkeys([codes[0], codes[-1]]):
                self.call("SUBDEV_S_FMT", which=ACTIVE, format=v4l2.BusFormat(width, height, code))
                self.after_format(everything=True)
            if blanking := self.controls.known.get(VBLANK):
                self.call("S_CTRL", id=VBLANK, value=(blanking.minimum + blanking.maximum) // 2)
                self.controls.after_change()
        for control, value in (HFLIP, 1), (VFLIP, 1), (HFLIP, 0), (VFLIP, 0):
            if control in self.controls.known:
                self.call("S_CTRL", id=control, value=value)
                self.call("SUBDEV_G_FMT", which=ACTIVE)
                self.call("SUBDEV_ENUM_MBUS_CODE", which=ACTIVE)

    def actions(self):
        selections = 8 if any(self.targets.values()) else 1
        return self.controls.actions() + self.caller.weighted(self.entity, [
            (10, None, self.get_format), (18, None, self.set_format), (4, None, self.list_codes),
            (6, "SUBDEV_ENUM_FRAME_SIZE", self.list_sizes),
            (4, "SUBDEV_ENUM_FRAME_INTERVAL", self.list_intervals),
            (selections, None, self.get_selection),
            (selections, "SUBDEV_S_SELECTION", self.set_selection),
            (8, "SUBDEV_G_FRAME_INTERVAL", self.interval), (12, "G_STD", self.standard),
            (12, "G_DV_TIMINGS", self.video_timings), (5, "G_EDID", self.edid),
            (2, None, self.other)])

    def address(self):
        caller = self.caller
        return {"which": caller.mostly(ACTIVE, [TRY], 0.6),
                "pad": caller.mostly(caller.mostly(caller.pick(self.pads), self.pads[:2], 0.6),
                                     [len(self.pads)], 0.98)}

    def code(self, pad):
        return self.caller.mostly(self.caller.pick(self.codes.get(pad) or CODES), CODES, 0.88)

    def get_format(self):
        self.call("SUBDEV_G_FMT", **self.address())

    def set_format(self, address=None):
        caller, address = self.caller, address or self.address()
        # As clients do, it mostly changes the format that it has read.
        current = caller.chance(0.6) and caller.peek(self.entity, "SUBDEV_G_FMT", **address)
        wanted = current.format if current else v4l2.BusFormat(
            **(caller.colours() if caller.chance(0.4) else {}))
        if not current or caller.chance(0.8):
            wanted.width, wanted.height = caller.size()
        if not current or caller.chance(0.6):
            wanted.code = self.code(address["pad"])
        request = v4l2.SubdevFormat(**address, format=wanted)
        if not (self.is_fatal and self.is_fatal(request)) and self.call("SUBDEV_S_FMT", request):
            self.after_format(address["which"])

    def after_format(self, which=ACTIVE, everything=False):
        caller = self.caller
        pad = caller.pick(self.pads[:3])
        if not self.is_source or caller.chance(0.3):
            self.call("SUBDEV_G_FMT", which=which, pad=pad)
        if CROP in self.targets[pad] and (everything or caller.chance(0.5)):
            self.call("SUBDEV_G_SELECTION", which=which, pad=pad, target=CROP)
        if which == ACTIVE and (self.entity, "SUBDEV_G_FRAME_INTERVAL") not in caller.lacked:
            self.call("SUBDEV_G_FRAME_INTERVAL", pad=pad)
        if which == ACTIVE or caller.chance(0.15):
            self.controls.after_change(everything)

    def index(self, count):
        return self.caller.between(0, max(count - 1, 0) + self.caller.chance(0.3))

    def list_codes(self):
        address = self.address()
        self.call("SUBDEV_ENUM_MBUS_CODE", **address,
                  index=self.index(len(self.codes.get(address["pad"], ()))))

    def list_sizes(self):
        address = self.address()
        self.call("SUBDEV_ENUM_FRAME_SIZE", **address, code=self.code(address["pad"]),
                  index=self.index(len(self.modes)))

    def list_intervals(self):
        address, (width, height) = self.address(), self.caller.size()
        self.call("SUBDEV_ENUM_FRAME_INTERVAL", **address, code=self.code(address["pad"]),
                  width=width, height=height, index=self.index(2))

    def get_selection(self):
        caller, address = self.caller, self.address()
        if caller.chance(0.1):
            self.call("SUBDEV_G_CROP", **address)
        else:
            target = caller.pick(self.targets.get(address["pad"]) or TARGETS)
            self.call("SUBDEV_G_SELECTION", **address, target=caller.mostly(target, TARGETS))

    def set_selection(self, address=None):
        caller, address = self.caller, address or self.address()
        bounds = caller.peek(self.entity, "SUBDEV_G_SELECTION", **address, target=CROP_BOUNDS)
        width, height = (bounds.r.width, bounds.r.height) if bounds else caller.size()
        left, top = caller.between(0, width // 2), caller.between(0, height // 2)
        rect = v4l2.Rect(left, top, caller.between(1, width - left),
                         caller.between(1, height - top))
        rect = caller.mostly(rect, [v4l2.Rect(0, 0, width, height), v4l2.Rect(0, 0, *caller.size()),
                                    v4l2.Rect(left, -top, width, height)], 0.6)
        if self.call("SUBDEV_S_SELECTION", **address, r=rect, target=caller.mostly(CROP, TARGETS),
                     flags=caller.mostly(0, [1, 2, 4])):
            self.call("SUBDEV_G_FMT", **address)
            self.after_format(address["which"])

    def interval(self):
        caller, address = self.caller, self.address()
        if caller.chance(0.3):
            self.call("SUBDEV_G_FRAME_INTERVAL", **address)
        elif self.call("SUBDEV_S_FRAME_INTERVAL", **address,
                       interval=v4l2.Fract(caller.mostly(1, [0, 2]), caller.pick(RATES))):
            self.controls.after_change()

    def standard(self):
        caller = self.caller
        name = caller.pick(["S_STD", "S_STD", "G_STD", "QUERYSTD", "ENUMSTD"])
        if name == "ENUMSTD":
            self.call(name, index=caller.between(0, 24))
        elif self.call(name, std=caller.pick(STANDARDS) if name == "S_STD" else 0):
            self.call("SUBDEV_G_FMT", which=ACTIVE)

    def video_timings(self):
        caller = self.caller
        name = caller.pick(["S_DV_TIMINGS"] * 3 + ["ENUM_DV_TIMINGS"] * 2 +
                           ["G_DV_TIMINGS", "QUERY_DV_TIMINGS", "DV_TIMINGS_CAP"])
        if name == "ENUM_DV_TIMINGS":
            self.call(name, index=self.index(len(self.timings)))
        elif name != "S_DV_TIMINGS" or not self.timings:
            self.call(name)
        elif self.call(name, caller.pick(self.timings)):
            self.call("SUBDEV_G_FMT", which=ACTIVE)

    def edid(self):
        """It never takes the EDID away, since the rig's source would not notice."""
        caller = self.caller
        blocks = caller.mostly(caller.between(1, 2), [8, 9])
        block = b"\0" + b"\xff" * 6 + b"\0" + bytes([caller.between(0, 255)]) + bytes(118)
        block += bytes([-sum(block) & 0xff])
        name = caller.pick(["G_EDID", "S_EDID"])
        self.call(name, payload=block * blocks if name == "S_EDID" else bytes(128 * blocks),
                  start_block=caller.mostly(0, [1]), blocks=blocks, edid=ARENA)

    def other(self):
        caller = self.caller
        if caller.chance(0.25):
            caller.step("close", self.entity, 0)
            self.call("SUBDEV_G_FMT", which=TRY)
        elif caller.chance(0.2):
            self.call("SUBDEV_S_CLIENT_CAP", capabilities=caller.between(0, 3))
        else:
            self.call(caller.pick(OTHERS))
