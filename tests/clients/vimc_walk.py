"""vimc_walk.py SEED STEPS NODE...: makes random calls on vimc, and prints a line for each.

The nodes are its media node, then its sub-device nodes, then its video nodes. The calls depend only
on the seed. Stretches of wild formats take turns with stretches of buffers and streaming, in which
the ACTIVE formats are small so that the kernel makes its frames quickly.
"""

import os
import random
import select
import sys

import control_walk
import v4l2
import walk_abi as abi
from control_walk import NEXT, NUMBERS, USER
from v4l2 import CAPTURE, DMABUF, MMAP, USERPTR
from walk_file import ARENA, EXPORTED, NODES, File, map_arena

WILD_STEPS, STREAMING_STEPS = 1500, 1000
SENSORS, DEBAYERS, SCALER, LENSES, VIDEOS = (1, 2, 5), (3, 4), 6, (7, 8), (9, 10, 11)
MAX = 2**32 - 1
RGB888, SRGGB8, MAGIC = 0x100a, 0x3014, 0xfeedcafe
ZERO_CODE = {0: "code_0"}  # The tag of calls that meet a known bug.

CODES = [*range(0x1009, 0x1020), *range(0x3001, 0x3021), 0, 1, 0x2008, 0x8001, MAX]
RGB24, RGGB, *_ = FOURCCS = [int.from_bytes(name.encode(), "little") for name in (
    "RGB3 RGGB BGR3 BA24 BA81 GBRG GRBG BG10 GB10 BA10 RG10 aBA8 aGA8 agA8 aRA8 bBA8 bGA8 BD10 "
    "bRA8 BG12 GB12 BA12 RG12 YUYV XR24 pRAA MJPG NM12 none \0").split(" ")]
LENGTHS = [0, 1, 15, 16, 17, 480, 639, 640, 2159, 2160, 2161, 4095, 4096, 4097, 2**31, MAX]
SMALL_LENGTHS = [32] * 6 + [0, 17, 33, 40]
OFFSETS = [0, 0, 0, 1, 7, 300, 4095, -1, -2**31, 2**31 - 1]
TARGETS = [v4l2.CROP] * 8 + [v4l2.CROP_BOUNDS] * 2 + [1, 3, 4, *range(0x100, 0x104), MAX]
PRIVATE = [0xf0f000, 0xf0f001, 0xf0f002]
CONTROLS = [*range(0x980900, 0x980905), 0x980914, 0x980915, 0x9a090a, *PRIVATE] * 3 + [
    0, USER + 1, 0x9a0001, 0xf00001, 0x8000000, 0x8000001]
ENTITIES = [1, 3, 5, 8, 11, 15, 19, 21, 24, 28, 29]
SCALER_LINKS = [(5, 1, 21, 0), (8, 1, 21, 0), (19, 0, 21, 0)]
IMMUTABLE_LINKS = [(1, 0, 5, 0), (1, 0, 11, 0), (3, 0, 8, 0), (3, 0, 15, 0), (21, 1, 24, 0)]
# vimc has few of these. Each goes to every kind of node, with a zeroed struct.
OTHERS = """QUERYCAP SUBDEV_QUERYCAP LOG_STATUS G_PARM S_PARM G_SELECTION S_SELECTION CROPCAP G_CROP
S_CROP ENUM_FRAMEINTERVALS ENUMINPUT G_INPUT ENUMOUTPUT G_OUTPUT S_OUTPUT G_STD S_STD ENUMSTD
QUERYSTD G_DV_TIMINGS S_DV_TIMINGS G_EDID S_EDID G_TUNER SUBDEV_G_ROUTING SUBDEV_S_ROUTING
SUBDEV_G_FRAME_INTERVAL SUBDEV_S_FRAME_INTERVAL SUBDEV_ENUM_FRAME_INTERVAL SUBDEV_G_CLIENT_CAP
G_PRIORITY G_FMT SUBDEV_G_FMT DEVICE_INFO REQUEST_ALLOC""".split()


class Walk:
    def __init__(self, seed, paths):
        self.rng = random.Random(seed)
        self.files = [[File(path, f"{node}{side}") for side in "ab"]
                      for node, path in enumerate(paths)]
        self.small = False
        self.memory = dict.fromkeys(VIDEOS, MMAP)  # What each queue is mostly asked for.

    def pick(self, values):
        return values[int(self.rng.random() * len(values))]

    def mostly(self, usual, others, odds=0.9):
        return usual if self.rng.random() < odds else self.pick(others)

    def file(self, nodes):
        return self.files[self.pick(nodes)][self.mostly(0, [1], 0.85 if self.small else 0.5)]

    def call(self, file, name, **fields):
        file.call(name, junk=self.rng.random() < 0.2, **fields)

    def length(self):
        if self.small:
            return self.pick(SMALL_LENGTHS)
        return self.mostly(self.pick(range(4200)), LENGTHS, 0.5)

    def address(self):
        return {"which": self.mostly(self.pick([v4l2.TRY, v4l2.ACTIVE]), [2, MAX], 0.95),
                "pad": self.mostly(self.pick([0, 0, 1]), [2, MAX], 0.95),
                "stream": self.mostly(0, [1, MAX])}

    def picture(self):
        """What pads and video nodes both have."""
        odds = 0.8 if self.small else 0.3
        return {"width": self.length(), "height": self.length(),
                "field": self.mostly(1, [*range(11), MAX], odds),
                "colorspace": self.mostly(8, [*range(15), 0, MAX], odds),
                "ycbcr_enc": self.mostly(0, [*range(10), 128], odds),
                "quantization": self.mostly(0, range(4), odds),
                "xfer_func": self.mostly(0, range(9), odds), "flags": self.mostly(0, [1, 2, 0x80])}

    def kind(self):
        return self.mostly(CAPTURE, [0, 2, 9, 13, 0x80], 0.96)

    def pad_format(self):
        file = self.file([*SENSORS, *DEBAYERS, SCALER] * 3 + [SCALER, SCALER, *LENSES])
        code = self.mostly(self.pick([RGB888, SRGGB8]), CODES, 0.3)
        name = self.pick(["SUBDEV_G_FMT", "SUBDEV_S_FMT"])
        fields = {**self.address(), "format": v4l2.BusFormat(code=code, **self.picture())}
        self.call(file, name, **fields, tag=ZERO_CODE.get(code))
        if code == 0:
            # The kernel has kept it, and would go on to differ in every later call.
            fields["format"].code = RGB888
            file.call(name, **fields)

    def pad_list(self):
        file = self.file([*SENSORS, *DEBAYERS, SCALER, SCALER, LENSES[0]])
        code = self.mostly(self.pick([RGB888, SRGGB8]), CODES, 0.3)
        if self.pick([True, False]):
            self.call(file, "SUBDEV_ENUM_MBUS_CODE", **self.address(), code=code,
                      index=self.mostly(self.pick(range(13)), [*range(33), MAX], 0.5),
                      flags=self.mostly(0, [1]))
        else:
            self.call(file, "SUBDEV_ENUM_FRAME_SIZE", **self.address(), code=code,
                      index=self.mostly(0, [1, MAX]), min_width=self.mostly(0, [9]),
                      tag=ZERO_CODE.get(code))

    def pad_selection(self):
        file = self.file([SCALER] * 30 + [*SENSORS, *DEBAYERS, *LENSES])
        rect = v4l2.Rect(self.pick(OFFSETS), self.pick(OFFSETS), self.length(), self.length())
        verb = self.pick("GS")
        if self.mostly(True, [False], 0.75):
            self.call(file, f"SUBDEV_{verb}_SELECTION", **self.address(), r=rect,
                      target=self.pick(TARGETS), flags=self.mostly(0, [*range(8), MAX], 0.5))
        else:
            self.call(file, f"SUBDEV_{verb}_CROP", **self.address(), rect=rect)

    def control(self):
        file = self.file([*SENSORS] * 4 + [*DEBAYERS, *LENSES] * 2 + [SCALER, VIDEOS[0]])
        control, value = self.pick(CONTROLS), self.pick(NUMBERS)
        action = self.pick(range(12))
        if action < 2:
            self.call(file, self.pick(["QUERYCTRL", "QUERY_EXT_CTRL"]),
                      id=control | self.pick([0, NEXT, NEXT, 1 << 30, 3 << 30]))
        elif action == 2:
            file.menu(self.mostly(self.pick(PRIVATE), CONTROLS), self.pick(range(24)))
        elif action == 3:
            file.get(control)
        elif action < 6:
            file.set(control, value)
        elif action < 9:
            elements = [(self.pick(CONTROLS), self.pick(NUMBERS))
                        for _ in range(self.pick([0, 1, 1, 1, 2, 3]))]
            file.extended(self.pick(["G", "TRY", "S", "S"]), elements,
                          self.mostly(0, [USER, 0xf00000, 0x9a0000, control_walk.DEFAULTS], 0.7))
        elif action == 9:
            file.subscribe(control, self.pick(range(4)), self.mostly(v4l2.EVENT_CTRL, range(7)))
        elif action == 10 and self.mostly(False, [True], 0.7):
            file.unsubscribe(control, self.mostly(v4l2.EVENT_CTRL, range(7)))
        else:
            file.dequeue()

    def set_link(self, file, ends, flags):
        self.call(file, "SETUP_LINK", source=abi.PadDesc(*ends[:2]), sink=abi.PadDesc(*ends[2:]),
                  flags=flags)

    def link(self):
        stray = tuple(self.pick(values) for values in (ENTITIES + [0, 2], range(3)) * 2)
        ends = self.mostly(self.pick(SCALER_LINKS), IMMUTABLE_LINKS + [stray] * 3, 0.6)
        self.set_link(self.file([0]), ends, self.mostly(self.pick([0, 1]), [2, 3, 3, 5, MAX], 0.7))

    def graph(self):
        file = self.file([0])
        entity = self.mostly(self.pick(ENTITIES), [*range(32), MAX], 0.7) | self.pick([0, NEXT])
        action = self.pick(range(5))
        if action < 2:
            self.call(file, "ENUM_ENTITIES", id=entity)
        elif action < 4:
            file.with_arrays("ENUM_LINKS", 256, entity=entity, pads=self.mostly(ARENA, [0]),
                             links=self.mostly(ARENA + 64, [0]))
        else:
            fields = {}
            for place, kind in enumerate(["entities", "interfaces", "pads", "links"]):
                fields[f"num_{kind}"] = self.mostly(self.pick([21, 50]), [0, 11], 0.95)
                fields[f"ptr_{kind}"] = self.mostly(ARENA + 2048 * place, [0], 0.5)
            file.with_arrays("G_TOPOLOGY", 8192, **fields)

    def video_fields(self):
        return {"type": self.kind(), **self.picture(), "priv": self.mostly(MAGIC, [0], 0.7),
                "pixelformat": self.mostly(self.pick([RGB24, RGGB]), FOURCCS, 0.3),
                "bytesperline": self.pick([0, 5, 20000]), "sizeimage": self.pick([0, 100, 8192])}

    def video_format(self):
        self.call(self.file(VIDEOS), self.pick(["G_FMT", "TRY_FMT", "S_FMT"]),
                  **self.video_fields())

    def video_list(self):
        file = self.file(VIDEOS)
        action = self.pick(range(3))
        if action == 0:
            self.call(file, "ENUM_FMT", type=self.kind(), index=self.pick(range(25)), flags=3)
        elif action == 1:
            self.call(file, "ENUM_FMT", type=self.kind(), index=self.mostly(0, [1], 0.8),
                      mbus_code=self.pick(CODES))
        else:
            self.call(file, "ENUM_FRAMESIZES", index=self.mostly(0, [1, MAX]),
                      pixel_format=self.pick(FOURCCS))

    def other(self):
        file = self.file(range(len(self.files)))
        action = self.pick(range(16))
        if action == 0:
            file.reopen()
            file.poll(select.POLLIN | select.POLLPRI)
        elif action == 1:
            file.poll(self.pick([select.POLLIN, select.POLLPRI, select.POLLOUT]))
        elif action == 2:
            self.call(file, "SUBDEV_S_CLIENT_CAP", capabilities=self.pick([0, 1, 2, 3, MAX]))
        elif action == 3:
            self.call(self.file(VIDEOS), "S_PRIORITY", value=self.pick([0, 1, 2, 2, 2, 2, 3, 4]))
        elif action == 4:
            self.call(self.file(VIDEOS), "S_INPUT", value=self.pick([0, 1]))
        elif action == 5 and self.mostly(False, [True], 0.7):
            file.read()
        else:
            self.call(self.mostly(file, [self.file(VIDEOS)], 0.6), self.pick(OTHERS))

    def allocation(self):
        node = self.pick(VIDEOS)
        file = self.file([node])
        common = {"count": self.mostly(self.pick([0, 1, 2, 3, 4]), [31, 33, MAX], 0.95)}
        memory = self.mostly(self.memory[node], range(6))
        action = self.pick(range(5))
        if action < 2:
            self.call(file, "REQBUFS", **common, type=self.kind(), memory=memory,
                      flags=self.mostly(0, [1, MAX]))
        elif action < 4:
            self.call(file, "CREATE_BUFS", **common, memory=memory, flags=self.mostly(0, [1]),
                      format=abi.Format(**self.video_fields()))
        else:
            self.call(file, "REMOVE_BUFS", **common, type=self.kind(),
                      index=self.pick([0, 0, 1, 3]))

    def buffer(self):
        node = self.pick(VIDEOS)
        file, index = self.file([node]), self.mostly(self.pick(range(3)), [3, 5, 31, 32, MAX])
        name = self.pick(["QBUF"] * 4 + ["DQBUF"] * 3 + ["QUERYBUF"] * 2 +
                         ["PREPARE_BUF", "EXPBUF"])
        if name == "EXPBUF":
            return self.call(file, name, type=self.kind(), index=index, plane=self.mostly(0, [1]),
                             flags=self.mostly(os.O_RDWR, [os.O_RDWR | os.O_CLOEXEC, os.O_APPEND]))
        memory = self.mostly(self.memory[node], range(6))
        place = {USERPTR: ARENA + 8192, DMABUF: self.mostly(EXPORTED, [EXPORTED + 1])}
        self.call(file, name, index=index, type=self.kind(), memory=memory, m=place.get(memory, 0),
                  length=self.mostly(8192 if memory == USERPTR else 0, [0, 100, 4096]),
                  bytesused=self.mostly(0, [100, MAX]), field=self.mostly(0, range(10)),
                  flags=self.mostly(0, [1 << bit for bit in range(25)]))

    def stream(self):
        name = self.pick(["STREAMON", "STREAMON", "STREAMOFF"])
        self.call(self.file(VIDEOS), name, value=self.kind())

    def configure(self):
        """Brings every path to a state that streams."""
        for node in VIDEOS:
            for file in self.files[node]:
                file.reopen()
            self.memory[node] = self.pick([MMAP, MMAP, USERPTR, DMABUF])
        chosen = self.pick(SCALER_LINKS)
        for ends in SCALER_LINKS:
            self.set_link(self.files[0][0], ends, ends == chosen)
        for node in *SENSORS, *DEBAYERS, SCALER:
            code = RGB888 if node in (SENSORS[2], SCALER) else SRGGB8
            self.files[node][0].call("SUBDEV_S_FMT", which=v4l2.ACTIVE,
                                     format=v4l2.BusFormat(32, 32, code))
        for node, fourcc in zip(VIDEOS, [RGGB, RGGB, RGB24]):
            file = self.files[node][0]
            file.call("S_FMT", type=CAPTURE, width=32, height=32, pixelformat=fourcc)
            file.call("REQBUFS", type=CAPTURE, count=3, memory=self.memory[node])

    def run(self, steps):
        wild = ([self.pad_format] * 8 + [self.pad_list, self.pad_selection, self.other] * 3 +
                [self.control] * 6 + [self.link, self.graph] + [self.video_format] * 3 +
                [self.video_list] * 2)
        streaming = wild + [self.buffer] * 30 + [self.allocation] * 6 + [self.stream] * 10 + [
            self.link] * 2
        for step in range(steps):
            place = step % (WILD_STEPS + STREAMING_STEPS) - WILD_STEPS
            self.small = place >= 0
            if place == -WILD_STEPS:
                for node in VIDEOS:
                    self.files[node][0].reopen()
                    self.files[node][1].reopen()
            elif self.small and place % 100 == 0:
                self.configure()
            self.pick(streaming if self.small else wild)()


def main(seed, steps, *paths):
    map_arena()
    NODES.update((os.stat(path).st_rdev, place) for place, path in enumerate(paths))
    Walk(int(seed), paths).run(int(steps))


if __name__ == "__main__":
    main(*sys.argv[1:])
