"""What the preload tests' clients share. Sub-devices are `scaler-pipeline`'s, queues `webcam`'s."""

import ctypes
import os
import platform

import v4l2
from v4l2 import CAPTURE, DQBUF, EXPBUF, QBUF, QUERYBUF, REQBUFS, STREAMON
from waiting import until

SENSOR, FRONTEND = "/dev/v4l-subdev0", "/dev/v4l-subdev1"
EXPOSURE = 0x00980911
SYSCALLS = {"x86_64": {"openat": 257, "ioctl": 16, "dup": 32, "close": 3, "recvmsg": 47},
            "aarch64": {"openat": 56, "ioctl": 29, "dup": 23, "close": 57, "recvmsg": 212},
            }[platform.machine()]

libc = ctypes.CDLL(None, use_errno=True)


def error_of(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except OSError as error:
        return error.errno
    return 0


def c_error(result):
    return ctypes.get_errno() if result < 0 else 0


def await_blocked(thread_id):
    """Waits until a thread or process is waiting for the daemon's answer."""
    def blocked():
        with open(f"/proc/{thread_id}/syscall") as file:
            return file.read().split()[0] == str(SYSCALLS["recvmsg"])
    until(blocked)


def try_width(fd, width=None):
    """Sets or gets the Frontend's TRY width, which tells one open file from another."""
    argument = v4l2.SubdevFormat(which=v4l2.TRY, format=v4l2.BusFormat(width or 0, 480))
    error = v4l2.ioctl(fd, v4l2.SUBDEV_S_FMT if width else v4l2.SUBDEV_G_FMT, argument)
    if error:
        raise OSError(error, os.strerror(error))
    return argument.format.width


def frontend(width):
    fd = os.open(FRONTEND, os.O_RDWR)
    try_width(fd, width)
    return fd


def listener(flags=0):
    """A file that gets an event at each change of the exposure, its own included."""
    sensor = v4l2.Device(SENSOR, flags)
    sensor.ioctl(v4l2.SUBSCRIBE_EVENT, type=v4l2.EVENT_CTRL, id=EXPOSURE, flags=2)
    return sensor


def raise_event(sensor):
    value = sensor.ioctl(v4l2.G_CTRL, id=EXPOSURE).value
    sensor.ioctl(v4l2.S_CTRL, id=EXPOSURE, value=value % 1000 + 1)


HEAP_ALLOC = v4l2.request(v4l2.WR, 0, v4l2.struct(
    "allocation", ("len", ctypes.c_uint64), "fd fd_flags", ("heap_flags", ctypes.c_uint64)), "H")


def allocate(size):
    with v4l2.Device("/dev/dma_heap/system") as heap:
        return heap.ioctl(HEAP_ALLOC, len=size, fd_flags=os.O_RDWR).fd


class Queue(v4l2.Device):
    """The capture node, with buffers if `memory` is given. Only the first is used."""

    def __init__(self, memory=None):
        super().__init__("/dev/video0")
        self.buffer = {"type": CAPTURE, "memory": memory}
        if memory:
            self.request(memory, 2)
            self.size = self.query().length

    def request(self, memory, count):
        self.ioctl(REQBUFS, count=count, type=CAPTURE, memory=memory)

    def query(self):
        return self.ioctl(QUERYBUF, **self.buffer)

    def export(self, flags=0):
        return self.ioctl(EXPBUF, type=CAPTURE, flags=os.O_RDWR | flags).fd

    def start(self, **fields):
        self.ioctl(QBUF, **self.buffer, **fields)
        self.ioctl(STREAMON, value=CAPTURE)

    def capture(self, **fields):
        self.start(**fields)
        self.ioctl(DQBUF, **self.buffer)
