"""Carries out the steps of a walk on /dev/media0 and its nodes, real or emulated.

A step is the name of a method of Camera and its arguments. Steps and answers are plain values that
name entities, since their ids and their nodes' numbers depend on the order in which drivers probe.
"""

import ctypes
import errno
import os
import subprocess

import v4l2
import walk_abi
from walk_file import ARENA, drop_patch_level, tidy_capability

from drivers import abi

MEDIA = "media device"
NEXT = 1 << 31


def close_exported(reply):
    os.close(reply.fd)
    reply.fd = 0


def drop_time(reply):
    reply.timestamp[:] = 0, 0


# What cannot be the same on two machines.
MAKE_ALIKE = {"QUERYCAP": tidy_capability, "SUBDEV_QUERYCAP": drop_patch_level,
              "DEVICE_INFO": drop_patch_level, "EXPBUF": close_exported, "DQEVENT": drop_time}


class Camera:
    def __init__(self):
        self.files = {}
        self.paths = {MEDIA: "/dev/media0"}
        self.descriptions = {}
        nodes = {os.stat(f"/dev/{name}").st_rdev: f"/dev/{name}" for name in os.listdir("/dev")
                 if name.startswith(("video", "v4l-subdev"))}
        entity = abi.Entity(id=NEXT)
        while not v4l2.ioctl(self.file(MEDIA), walk_abi.ENUM_ENTITIES, entity):
            self.descriptions[entity.name.decode()] = entity
            if path := nodes.get(os.makedev(entity.major, entity.minor)):
                self.paths[entity.name.decode()] = path
            entity = abi.Entity(id=entity.id | NEXT)

    def file(self, entity, side=0):
        if (entity, side) not in self.files:
            self.files[entity, side] = os.open(self.paths[entity], os.O_RDWR | os.O_NONBLOCK)
        return self.files[entity, side]

    def close_all(self):
        while self.files:
            os.close(self.files.popitem()[1])

    def close(self, entity, side):
        """The next call opens the file anew."""
        if (entity, side) in self.files:
            os.close(self.files.pop((entity, side)))

    def ioctl(self, entity, side, name, request, payload):
        """Pointers in the request lead to the payload. Gives the errno, and both as they end up."""
        if entity not in self.paths:
            return errno.ENODEV, request, payload
        code, kind = abi.REQUESTS[name]
        argument = kind.from_buffer_copy(request)
        if payload:
            ctypes.memmove(ARENA, payload, len(payload))
        error = v4l2.ioctl(self.file(entity, side), code, argument)
        if not error and name in MAKE_ALIKE:
            MAKE_ALIKE[name](argument)
        return error, bytes(argument), payload and ctypes.string_at(ARENA, len(payload))

    def entities(self):
        return sorted(self.descriptions)

    def entity(self, name):
        """Its type, its flags, its pads' flags, and the links that leave it."""
        if not (entity := self.descriptions.get(name)):
            return None
        pads, links = (walk_abi.PadDesc * entity.pads)(), (abi.Link * entity.links)()
        v4l2.ioctl(self.file(MEDIA), walk_abi.ENUM_LINKS, v4l2.REQUESTS[walk_abi.ENUM_LINKS](
            entity.id, ctypes.addressof(pads), ctypes.addressof(links)))
        names = {other.id: name for name, other in self.descriptions.items()}
        return {"type": entity.type, "flags": entity.flags, "pads": [pad.flags for pad in pads],
                "links": sorted((link.source.index, names[link.sink.entity], link.sink.index,
                                 link.flags) for link in links)}

    def link(self, source, source_pad, sink, sink_pad, flags):
        if not {source, sink} <= self.descriptions.keys():
            return errno.ENODEV
        return v4l2.ioctl(self.file(MEDIA), walk_abi.SETUP_LINK, abi.Link(
            walk_abi.PadDesc(self.descriptions[source].id, source_pad),
            walk_abi.PadDesc(self.descriptions[sink].id, sink_pad), flags))

    def recipe(self, commands):
        """Runs lines of shell, and tells which of them succeeded."""
        script = "".join(f"{{ {command}\n}} >/dev/null 2>&1; echo $?\n" for command in commands)
        statuses = subprocess.run(["/bin/sh", "-c", script], stdin=subprocess.DEVNULL,
                                  stdout=subprocess.PIPE, check=False).stdout.split()
        return [status == b"0" for status in statuses]

    def stream(self, sensor, on):
        """Starts or stops a sensor that is tried alone. Each side has its own way to."""
        raise NotImplementedError
