"""An open file that prints each call: NAME IOCTL REQUEST [#TAG] -> ERRNO REPLY [PART=VALUE]...

Structs are printed whole, as 32-bit words. Only what cannot be the same on two machines is made
alike first: the kernel's patch level, device numbers, descriptors and the time.
"""

import ctypes
import mmap
import os
import select

import control_walk
import v4l2
import walk_abi as abi
from control_walk import report
from waiting import until

CODES = {name: code for module in (v4l2, control_walk, abi) for name, code in vars(module).items()
         if isinstance(code, int) and code in v4l2.REQUESTS}
# Pointers and descriptors are part of the structs, so they are the same in every run.
ARENA, ARENA_SIZE, EXPORTED = 1 << 44, 1 << 16, 200
QUEUED, DEFINED_BUFFER_FLAGS = 0x2, 0x97ffff
NODES = {}  # The place of each device number in the list of nodes.


def map_arena():
    map_memory = ctypes.CDLL(None).mmap
    map_memory.restype = ctypes.c_void_p
    assert ARENA == map_memory(ctypes.c_void_p(ARENA), ctypes.c_size_t(ARENA_SIZE),
                               mmap.PROT_READ | mmap.PROT_WRITE,
                               mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS, -1, ctypes.c_long(0))


def words(data):
    return bytes(data).rstrip(b"\0").hex(",", -4) or "0"


def name_node(reply):
    if number := os.makedev(reply.major, reply.minor):
        reply.major, reply.minor = 0, NODES[number]


def drop_patch_level(reply):
    for field in "version", "media_version", "driver_version":
        if hasattr(reply, field):
            setattr(reply, field, getattr(reply, field) >> 8)


def tidy_capability(reply):
    """The kernel leaves the rest of a longer text after the end of bus_info."""
    text = reply.bus_info
    ctypes.memset(ctypes.addressof(reply) + v4l2.Capability.bus_info.offset, 0, 32)
    reply.bus_info = text
    drop_patch_level(reply)


def keep_exported(reply):
    os.dup2(reply.fd, EXPORTED)
    os.close(reply.fd)
    reply.fd = EXPORTED


def split_buffer(reply):
    reply.timestamp[:] = any(reply.timestamp), 0
    undefined = reply.flags & ~DEFINED_BUFFER_FLAGS
    reply.flags -= undefined
    return f"undefined_flags={undefined:x}"


AFTER_SUCCESS = {
    "ENUM_ENTITIES": name_node, "EXPBUF": keep_exported, "QUERYCAP": tidy_capability,
    **dict.fromkeys(["SUBDEV_QUERYCAP", "DEVICE_INFO"], drop_patch_level),
    **dict.fromkeys(["QUERYBUF", "PREPARE_BUF", "QBUF", "DQBUF"], split_buffer),
}


class File(control_walk.File):
    streamers = {}  # The file through which each node streams.

    def __init__(self, path, name):
        super().__init__(path, name)
        self.path = path

    def reopen(self):
        os.close(self.fd)
        if self.streamers.get(self.path) is self:
            del self.streamers[self.path]
        self.__init__(self.path, self.name)

    def call(self, name, junk=False, more=None, tag=None, **fields):
        """`junk` fills the reserved field. `more` tells what else the call has written."""
        code = CODES[name]
        argument = v4l2.REQUESTS[code](**fields)
        if junk and hasattr(argument, "reserved"):
            argument.reserved[0] = argument.reserved[-1] = 0x55
        request = words(argument)
        error = self.error(code, argument)
        parts = AFTER_SUCCESS[name](argument) if not error and name in AFTER_SUCCESS else ""
        if not error and name in ("STREAMON", "STREAMOFF", "QBUF") and self.settle(name):
            # The frame may or may not have come before the reply.
            argument, parts = b"", ""
        report(f"{self.name} {name} {request}{f' #{tag}' if tag else ''}", error,
               f"{words(argument)} {more() if more else parts or ''}")

    def settle(self, name):
        """If the node streams, waits until every queued buffer is filled, and returns true."""
        if name == "STREAMOFF":
            self.streamers.pop(self.path, None)
        elif name == "STREAMON":
            self.streamers[self.path] = self
        if self.path not in self.streamers:
            return False

        def filled(index):
            buffer = v4l2.Buffer(index=index, type=v4l2.CAPTURE)
            return self.error(v4l2.QUERYBUF, buffer) or not buffer.flags & QUEUED

        until(lambda: all(map(filled, range(32))))
        return True

    def poll(self, events):
        poller = select.poll()
        poller.register(self, events)
        report(f"{self.name} poll {events:x}", 0, sum(ready for _, ready in poller.poll(0)))

    def read(self):
        try:
            report(f"{self.name} read 16", 0, len(os.read(self.fd, 16)))
        except OSError as failure:
            report(f"{self.name} read 16", failure.errno)

    def with_arrays(self, name, size, **fields):
        """A call that writes arrays into the first `size` bytes of the arena."""
        def arrays():
            if name == "G_TOPOLOGY" and fields["ptr_interfaces"]:
                for interface in (abi.Interface * 16).from_address(fields["ptr_interfaces"]):
                    if interface.id != 0x55555555:
                        name_node(interface)
            return f"arrays={words(ctypes.string_at(ARENA, size).replace(b'UUUU', b'U'))}"

        ctypes.memset(ARENA, 0x55, size)
        self.call(name, more=arrays, **fields)
