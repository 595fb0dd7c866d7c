"""recorder.py MODULES: the guest's side. It takes one request a line, and answers "done N".

    ("record", NAME, RECIPE, SEED, FILE)   walks the real drivers, and saves the sessions
    ("power", NAME)                        leaves that hardware on for other programs; None for off

One process serves all drivers, since starting Python on an emulated CPU costs more than a walk.
"""

import ast
import ctypes
import marshal
import os
import subprocess
import sys
from pathlib import Path

from walk_file import map_arena

from drivers.camera import Camera
from drivers.table import HARDWARE
from drivers.walk import Walk

FRAMEWORKS = """cec videodev v4l2-async v4l2-fwnode v4l2-cci v4l2-dv-timings videobuf2-v4l2
videobuf2-vmalloc videobuf2-dma-sg""".split()
SYS_DELETE_MODULE, SYS_FINIT_MODULE = 176, 313
libc = ctypes.CDLL(None, use_errno=True)


class RealCamera(Camera):
    def stream(self, sensor, on):
        with open("/sys/devices/platform/rig/stream", "wb", buffering=0) as attribute:
            attribute.write(b"%d" % on)


class Rig:
    def __init__(self, directory):
        self.directory = directory
        self.loaded = []

    def load(self, module, parameters=""):
        with open(f"{self.directory}/{module}.ko", "rb") as file:
            if libc.syscall(SYS_FINIT_MODULE, file.fileno(), parameters.encode(), 0):
                raise OSError(ctypes.get_errno(), f"cannot load {module}")
        self.loaded.append(module)

    def unload(self):
        module = self.loaded.pop()
        if libc.syscall(SYS_DELETE_MODULE, module.replace("-", "_").encode(), os.O_NONBLOCK):
            raise OSError(ctypes.get_errno(), f"cannot unload {module}")

    def power(self, name):
        """Drivers that the hardware needs again stay loaded."""
        modules = HARDWARE[name].modules if name else []
        while self.loaded != modules[:len(self.loaded)]:
            self.unload()
        for module in modules[len(self.loaded):]:
            self.load(module)
        if name:
            self.load("rig", " ".join(f'node="{line}"' for line in HARDWARE[name].firmware()))

    def record(self, name, recipe, seed, path):
        walk = Walk(HARDWARE[name], recipe, seed)
        sessions = {}
        for title, make_calls in walk.sessions().items():
            self.power(name)
            walk.camera = RealCamera()
            walk.record = sessions[title] = []
            try:
                make_calls()
            finally:
                walk.camera.close_all()
        with open(path, "wb") as file:
            file.write(marshal.dumps({"name": name, "sessions": sessions}))


def main(directory):
    subprocess.run(["modprobe", "-a", *FRAMEWORKS], check=True)
    # A driver that crashes would leave this process hanging. This way the guest ends, with its log.
    Path("/proc/sys/kernel/panic_on_oops").write_text("1")
    map_arena()
    rig = Rig(directory)
    try:
        for number, line in enumerate(sys.stdin):
            verb, *arguments = ast.literal_eval(line)
            getattr(rig, verb)(*arguments)
            print("done", number, flush=True)
    finally:
        rig.power(None)


if __name__ == "__main__":
    main(*sys.argv[1:])
