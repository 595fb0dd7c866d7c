"""The walk's calls on one video node."""

import os

import v4l2
import walk_abi
from v4l2 import DMABUF, MMAP, USERPTR
from walk_file import ARENA

from drivers import abi
from drivers.caller import TARGETS
from drivers.control_calls import Controls
from drivers.subdev_calls import CODES

# The type of buffer that each capability stands for.
KINDS = {1 << 0: abi.CAPTURE, 1 << 12: abi.CAPTURE_MPLANE, 1 << 23: abi.META_CAPTURE,
         1 << 27: abi.META_OUTPUT}
FOURCCS = [int.from_bytes(name.encode(), "little")
           for name in "YUYV NV12 RGB3 GREY RG10 MJPG XR24".split()]
OTHERS = """QUERYCAP LOG_STATUS G_INPUT S_INPUT ENUMINPUT G_OUTPUT G_STD QUERYSTD ENUMSTD G_PRIORITY
G_DV_TIMINGS QUERY_DV_TIMINGS G_EDID""".split()
BUFFERS = 4
MOST_BYTES = 24 << 20  # Of a buffer. Whether more fit depends on the machine.


class Video:
    """Making one asks for the power-on state, and for the formats that the node lists."""

    def __init__(self, caller, entity):
        self.caller, self.entity = caller, entity
        capabilities = self.call("QUERYCAP").device_caps
        self.kinds = [kind for bit, kind in KINDS.items() if capabilities & bit]
        self.kind = self.kinds[0]
        self.fourccs = {}
        for kind in self.kinds:
            self.call("G_FMT", abi.format_of(kind)(type=kind))
            self.fourccs[kind] = [reply.pixelformat for reply in
                                  caller.listed(caller.call, entity, "ENUM_FMT", type=kind)]
        self.call("G_SELECTION", type=self.kind)
        self.call("REQBUFS", type=self.kind, memory=MMAP)
        self.controls = Controls(caller, entity)

    def call(self, name, /, *argument, **fields):
        return self.caller.call(self.entity, name, *argument, **fields)

    def actions(self):
        return self.controls.actions()[::4] + self.caller.weighted(self.entity, [
            (30, None, self.format), (8, None, self.lists), (8, "G_SELECTION", self.selection),
            (6, None, self.allocate), (8, None, self.buffer), (2, None, self.release),
            (4, None, self.other), (1, None, self.controls.subscribe)])

    def any_kind(self):
        return self.caller.mostly(self.kind, [*KINDS.values(), *self.kinds], 0.93)

    def fourcc(self, kind):
        return self.caller.mostly(self.caller.pick(self.fourccs.get(kind) or FOURCCS), FOURCCS)

    def current(self):
        return self.caller.peek(self.entity, "G_FMT", abi.format_of(self.kind)(type=self.kind))

    def fits(self):
        now = self.current()
        planes = now.plane_fmt if self.kind == abi.CAPTURE_MPLANE else [now]
        return sum(plane.sizeimage for plane in planes) <= MOST_BYTES

    def scales_to_nothing(self):
        """rcar-vin's compose rectangle is empty until S_FMT, and STREAMON divides by it."""
        compose = self.caller.peek(self.entity, "G_SELECTION", type=self.kind, target=v4l2.COMPOSE)
        return compose and not (compose.r.width and compose.r.height)

    def format(self):
        caller, kind = self.caller, self.any_kind()
        name = caller.pick(["G_FMT", "TRY_FMT", "TRY_FMT", "S_FMT", "S_FMT"])
        wanted = abi.format_of(kind)(type=kind)
        if name != "G_FMT":
            wanted.width, wanted.height = caller.size()
            wanted.pixelformat = self.fourcc(kind)
            plane = wanted.plane_fmt[0] if kind == abi.CAPTURE_MPLANE else wanted
            if caller.chance(0.25):
                plane.bytesperline = caller.between(1, 4 * wanted.width + 64)
            if caller.chance(0.1):
                plane.sizeimage = caller.between(1, 4 << 20)
            if hasattr(wanted, "field") and caller.chance(0.4):
                for field, value in caller.colours().items():
                    setattr(wanted, field, value)
        self.call(name, wanted)

    def change_format(self):
        """Changes one field of the format."""
        caller, wanted = self.caller, self.current()
        field, value = caller.pick([
            ("pixelformat", self.fourcc(self.kind)), ("pixelformat", self.fourcc(self.kind)),
            ("width", caller.size()[0]), ("height", caller.size()[1]),
            *list(caller.colours().items())[:2]])
        setattr(wanted, field, value)
        self.set_format(wanted)

    def set_format(self, wanted):
        """Leaves the stride and the size to the driver."""
        for plane in wanted.plane_fmt if self.kind == abi.CAPTURE_MPLANE else [wanted]:
            plane.bytesperline = plane.sizeimage = 0
        self.call("S_FMT", wanted)

    def lists(self):
        caller, kind = self.caller, self.any_kind()
        choice = caller.random()
        if choice < 0.5:
            self.call("ENUM_FMT", type=kind, mbus_code=caller.pick(CODES),
                      index=caller.mostly(0, [1, 2], 0.6))
        elif choice < 0.9:
            self.call("ENUM_FRAMESIZES", pixel_format=self.fourcc(kind),
                      index=caller.mostly(0, [1]))
        else:
            self.call("ENUM_FRAMEINTERVALS", pixel_format=self.fourcc(kind), width=640, height=480)

    def selection(self):
        caller = self.caller
        if caller.chance(0.6):
            self.call("G_SELECTION", type=self.any_kind(), target=caller.pick(TARGETS))
        else:
            rect = v4l2.Rect(caller.between(0, 64), caller.between(0, 64), *caller.size())
            self.call("S_SELECTION", type=self.any_kind(), target=caller.pick([0, 0x100]), r=rect)

    def allocate(self):
        caller = self.caller
        common = {"count": caller.between(0, 3) if self.fits() else 0,
                  "memory": caller.mostly(MMAP, [USERPTR, DMABUF], 0.7)}
        if caller.chance(0.7):
            self.call("REQBUFS", side=caller.mostly(0, [1]), type=self.any_kind(), **common)
        else:
            self.call("CREATE_BUFS", format=walk_abi.Format.from_buffer_copy(self.current()),
                      **common)

    def exchange(self, name, index):
        planar = self.kind == abi.CAPTURE_MPLANE
        return self.call(name, payload=bytes(abi.Plane()) * 3 * planar, index=index, type=self.kind,
                         memory=MMAP, m=ARENA * planar, length=3 * planar)

    def buffer(self):
        caller = self.caller
        name = caller.pick(["QUERYBUF"] * 2 + ["QBUF"] * 2 + ["PREPARE_BUF", "DQBUF", "EXPBUF"])
        index = caller.mostly(0, range(BUFFERS + 1), 0.5)
        if name == "EXPBUF":
            self.call(name, type=self.kind, index=index, flags=os.O_RDWR)
        else:
            self.exchange(name, index)

    def other(self):
        caller = self.caller
        if caller.chance(0.25):
            self.call(caller.pick(["G_PARM", "S_PARM"]), first=self.kind)
        elif caller.chance(0.1):
            self.call("CROPCAP", type=self.kind)
        else:
            self.call(caller.pick(OTHERS))

    def start(self, queue_first):
        """Tells whether the stream has started. Without `queue_first`, a QBUF may start it."""
        self.caller.step("close", self.entity, 1)
        if not self.fits() or self.scales_to_nothing():
            return False
        if not self.call("REQBUFS", type=self.kind, memory=MMAP, count=BUFFERS):
            return False
        if not queue_first and not self.call("STREAMON", value=self.kind):
            return False
        queued = all(self.exchange("QBUF", index) for index in range(BUFFERS))
        return queued and (not queue_first or bool(self.call("STREAMON", value=self.kind)))

    def release(self):
        self.call("STREAMOFF", value=self.kind)
        self.call("REQBUFS", type=self.kind, memory=MMAP)
