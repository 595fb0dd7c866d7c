"""player.py PROGRAM: the command of `v4l2-emu run`. It reads steps, and writes their answers."""

import marshal
import subprocess
import sys

from v4l2 import ACTIVE, CAPTURE, MMAP
from walk_file import map_arena

from drivers.caller import Caller
from drivers.camera import Camera

NODE = "node"  # What a sensor that is tried alone streams into.


class EmulatedCamera(Camera):
    def stream(self, sensor, on):
        self.close(NODE, 0)
        if not on:
            return
        caller = Caller(0)
        caller.camera = self
        sent = caller.peek(sensor, "SUBDEV_G_FMT", which=ACTIVE).format
        listed = caller.peek(NODE, "ENUM_FMT", type=CAPTURE, mbus_code=sent.code) or \
            caller.peek(NODE, "ENUM_FMT", type=CAPTURE)
        caller.peek(NODE, "S_FMT", type=CAPTURE, width=sent.width, height=sent.height,
                    field=sent.field, pixelformat=listed.pixelformat)
        caller.peek(NODE, "REQBUFS", type=CAPTURE, memory=MMAP, count=1)
        assert caller.peek(NODE, "STREAMON", value=CAPTURE), \
            f"the sensor does not stream {sent.width}x{sent.height} in the code {sent.code:#x}"


def main(program):
    steps = marshal.loads(sys.stdin.buffer.read())
    map_arena()
    camera = EmulatedCamera()
    # No frame comes in the rig, so none may come here.
    for entity in {step[1] for step in steps if step[0] == "ioctl" and step[3] == "STREAMON"}:
        if entity in camera.paths:
            subprocess.run([program, "ctl", "stall", entity], stdout=subprocess.DEVNULL, check=True)
    answers = [getattr(camera, step[0])(*step[1:]) for step in steps]
    sys.stdout.buffer.write(marshal.dumps(answers))


if __name__ == "__main__":
    main(*sys.argv[1:])
