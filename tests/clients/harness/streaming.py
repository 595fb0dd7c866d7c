"""Streams with v4l2-ctl, and mends a pipeline by the commands that a refused STREAMON suggests."""

import ctypes
import re

import v4l2

from harness import BINARY

ROUNDS = 8  # A new route resets formats, so each entity with routing may take a round of its own.


def refusal(emu, node):
    """Tries STREAMON. Gives the daemon's explanation, or "" if it worked."""
    start = len(emu.log)
    return emu.log[start:] if emu.call(stream_on, node) else ""


def stream_on(node):
    """The errno of STREAMON, with just the buffers queued that the driver waits for."""
    # The buffer type that each capability stands for.
    types = {1 << 0: 1, 1 << 1: 2, 1 << 12: 9, 1 << 13: 10, 1 << 23: 13, 1 << 27: 14}
    with v4l2.Device(node) as device:
        capabilities = device.ioctl(v4l2.QUERYCAP).device_caps
        kind = next(kind for bit, kind in types.items() if capabilities & bit)
        count = device.ioctl(v4l2.REQBUFS, count=1, type=kind, memory=v4l2.MMAP).count
        planes = ctypes.create_string_buffer(8 * 64)
        for index in range(count - 1):
            device.ioctl(v4l2.QBUF, index=index, type=kind, memory=v4l2.MMAP,
                         m=ctypes.addressof(planes), length=8)
        return device.error(v4l2.STREAMON, value=kind)


def set_up(emu, board, *flags):
    """Runs the commands of `boards BOARD --setup`."""
    emu.run("sh", "-ec", emu.run(BINARY, "boards", board, "--setup", *flags).stdout)


def mend(emu, node):
    """Pastes the suggestions until the node can stream. Gives the number of rounds that it took."""
    for rounds in range(ROUNDS):
        if not (explanation := refusal(emu, node)):
            return rounds
        commands = re.findall(r"^  try: (.*)$", explanation, re.MULTILINE)
        assert commands, explanation
        emu.run("sh", "-ec", "\n".join(commands))
    raise AssertionError(f"{node} still does not stream:\n{emu.log}")


def capture(emu, node, *options, count=1, method="mmap"):
    """The bytes of `count` frames."""
    path = emu.scratch / "frames.raw"
    path.unlink(missing_ok=True)
    emu.run("v4l2-ctl", "-d", node, *options, f"--stream-{method}", f"--stream-count={count}",
            f"--stream-to={path}")
    return path.read_bytes()
