"""Linux 6.12's structs and requests, for what no tool can ask. Fields have the kernel's names.

    with v4l2.Device(path) as scaler:
        reply = scaler.ioctl(v4l2.SUBDEV_G_FMT, which=v4l2.TRY, pad=1)
        assert scaler.error(v4l2.SUBDEV_G_FMT, pad=9) == errno.EINVAL

It imports little, since it is loaded often on an emulated CPU.
"""

import ctypes
import os
from ctypes import c_char, c_int32, c_int64, c_uint8, c_uint16, c_uint32, c_uint64

TRY, ACTIVE = 0, 1
CROP, CROP_BOUNDS, COMPOSE = 0, 2, 0x100
EVENT_CTRL = 3
CAPTURE = 1
MMAP, USERPTR, DMABUF = 1, 2, 4

STRUCTS = {}
REQUESTS = {}


def struct(name, *fields, packed=False):
    """A field is (name, type), or a string of names that are all __u32."""
    members = []
    for field in fields:
        members += [(n, c_uint32) for n in field.split()] if isinstance(field, str) else [field]
    layout = {"_pack_": 1} if packed else {}
    STRUCTS[name] = type(name, (ctypes.Structure,), layout | {"_fields_": members})
    return STRUCTS[name]


def reserved(count):
    return "reserved", c_uint32 * count


Rect = struct("v4l2_rect", ("left", c_int32), ("top", c_int32), "width height")
Fract = struct("v4l2_fract", "numerator denominator")
Capability = struct(
    "v4l2_capability", ("driver", c_char * 16), ("card", c_char * 32), ("bus_info", c_char * 32),
    "version capabilities device_caps", reserved(3))
BusFormat = struct(
    "v4l2_mbus_framefmt", "width height code field colorspace", ("ycbcr_enc", c_uint16),
    ("quantization", c_uint16), ("xfer_func", c_uint16), ("flags", c_uint16),
    ("reserved", c_uint16 * 10))
SubdevFormat = struct(
    "v4l2_subdev_format", "which pad", ("format", BusFormat), "stream", reserved(7))
SubdevCrop = struct("v4l2_subdev_crop", "which pad", ("rect", Rect), "stream", reserved(7))
SubdevSelection = struct(
    "v4l2_subdev_selection", "which pad target flags", ("r", Rect), "stream", reserved(7))
SubdevInterval = struct(
    "v4l2_subdev_frame_interval", "pad", ("interval", Fract), "stream which", reserved(7))
SubdevRoute = struct(
    "v4l2_subdev_route", "sink_pad sink_stream source_pad source_stream flags", reserved(5))
SubdevRouting = struct(
    "v4l2_subdev_routing", "which len_routes", ("routes", c_uint64), "num_routes", reserved(11))
ClientCapability = struct("v4l2_subdev_client_capability", ("capabilities", c_uint64))
Control = struct("v4l2_control", "id", ("value", c_int32))
# value64 stands for the whole union: a 32-bit value is its low half, and a pointer is an address.
ExtControl = struct(
    "v4l2_ext_control", "id size reserved2", ("value64", c_int64), packed=True)
ExtControls = struct(
    "v4l2_ext_controls", "which count error_idx", ("request_fd", c_int32), reserved(1),
    ("controls", ctypes.POINTER(ExtControl)))
Subscription = struct("v4l2_event_subscription", "type id flags", reserved(5))
Event = struct(
    "v4l2_event", "type", ("u", c_uint64 * 8), "pending sequence", ("timestamp", c_int64 * 2), "id",
    reserved(8))
Edid = struct(
    "v4l2_edid", "pad start_block blocks", reserved(5), ("edid", ctypes.POINTER(c_uint8)))
Buffer = struct(
    "v4l2_buffer", "index type bytesused flags field", ("timestamp", c_int64 * 2),
    ("timecode", c_uint32 * 4), "sequence memory", ("m", c_uint64), "length reserved2 request_fd")
RequestBuffers = struct("v4l2_requestbuffers", "count type memory capabilities flags")
ExportBuffer = struct("v4l2_exportbuffer", "type index plane flags", ("fd", c_int32), reserved(11))


class Number(ctypes.Structure):
    """The argument of a request that takes a bare int."""

    _fields_ = [("value", c_uint32)]


W, R, WR = 1, 2, 3


def request(direction, number, argument, kind="V"):
    """A request number, whose struct Device.ioctl then knows."""
    code = direction << 30 | ctypes.sizeof(argument) << 16 | ord(kind) << 8 | number
    REQUESTS[code] = argument
    return code


QUERYCAP = request(R, 0, Capability)
REQBUFS = request(WR, 8, RequestBuffers)
QUERYBUF = request(WR, 9, Buffer)
QBUF = request(WR, 15, Buffer)
EXPBUF = request(WR, 16, ExportBuffer)
DQBUF = request(WR, 17, Buffer)
STREAMON = request(W, 18, Number)
G_CTRL = request(WR, 27, Control)
S_CTRL = request(WR, 28, Control)
G_EDID = request(WR, 40, Edid)
S_EDID = request(WR, 41, Edid)
G_EXT_CTRLS = request(WR, 71, ExtControls)
S_EXT_CTRLS = request(WR, 72, ExtControls)
TRY_EXT_CTRLS = request(WR, 73, ExtControls)
DQEVENT = request(R, 89, Event)
SUBSCRIBE_EVENT = request(W, 90, Subscription)
UNSUBSCRIBE_EVENT = request(W, 91, Subscription)
SUBDEV_G_FMT = request(WR, 4, SubdevFormat)
SUBDEV_S_FMT = request(WR, 5, SubdevFormat)
SUBDEV_G_FRAME_INTERVAL = request(WR, 21, SubdevInterval)
SUBDEV_S_FRAME_INTERVAL = request(WR, 22, SubdevInterval)
SUBDEV_G_ROUTING = request(WR, 38, SubdevRouting)
SUBDEV_S_ROUTING = request(WR, 39, SubdevRouting)
SUBDEV_G_CROP = request(WR, 59, SubdevCrop)
SUBDEV_S_CROP = request(WR, 60, SubdevCrop)
SUBDEV_G_SELECTION = request(WR, 61, SubdevSelection)
SUBDEV_S_SELECTION = request(WR, 62, SubdevSelection)
SUBDEV_G_CLIENT_CAP = request(R, 101, ClientCapability)
SUBDEV_S_CLIENT_CAP = request(WR, 102, ClientCapability)

_libc = ctypes.CDLL(None, use_errno=True)
_libc.ioctl.argtypes = [ctypes.c_int, ctypes.c_ulong, ctypes.c_void_p]


def ioctl(fd, code, argument):
    """Returns 0 or the errno. `argument` is a ctypes object, changed in place, or an address.

    fcntl.ioctl would drop what a failing call wrote, and hide EINTR.
    """
    pointer = argument if isinstance(argument, int) else ctypes.addressof(argument)
    return ctypes.get_errno() if _libc.ioctl(fd, code, pointer) < 0 else 0


class Device:
    """An open file of a node. A call takes its struct, or the struct's fields by name."""

    def __init__(self, path, flags=0):
        self.fd = os.open(path, os.O_RDWR | flags)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self.fd)

    def fileno(self):
        return self.fd

    def ioctl(self, code, argument=None, /, **fields):
        """Returns the struct, or raises OSError."""
        argument = REQUESTS[code](**fields) if argument is None else argument
        if error := ioctl(self.fd, code, argument):
            raise OSError(error, os.strerror(error))
        return argument

    def error(self, code, argument=None, /, **fields):
        """Returns 0 or the errno."""
        return ioctl(self.fd, code, REQUESTS[code](**fields) if argument is None else argument)
