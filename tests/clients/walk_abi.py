"""The structs and requests that vimc_walk.py needs beside those of v4l2.py."""

from ctypes import c_char, c_uint8, c_uint16, c_uint32, c_uint64

from v4l2 import WR, Buffer, Number, R, Rect, W, request, reserved, struct


def opaque(size):
    """A struct of which the walk sets at most the first two words."""
    return struct(f"opaque_{size}", "first second", ("rest", c_uint8 * (size - 8)))


# The union is 200 bytes, of which the single-planar format is the start.
Format = struct(
    "v4l2_format", "type _ width height pixelformat field bytesperline sizeimage colorspace priv",
    "flags ycbcr_enc quantization xfer_func", reserved(38))
Selection = struct("v4l2_selection", "type target flags", ("r", Rect), reserved(9))
PadDesc = struct("media_pad_desc", "entity", ("index", c_uint16), "flags", reserved(2))

SUBDEV_QUERYCAP = request(R, 0, struct("v4l2_subdev_capability", "version caps", reserved(14)))
SUBDEV_ENUM_MBUS_CODE = request(WR, 2, struct(
    "v4l2_subdev_mbus_code_enum", "pad index code which flags stream", reserved(6)))
SUBDEV_ENUM_FRAME_SIZE = request(WR, 74, struct(
    "v4l2_subdev_frame_size_enum", "index pad code min_width max_width min_height max_height",
    "which stream", reserved(7)))
SUBDEV_ENUM_FRAME_INTERVAL = request(WR, 75, opaque(64))

ENUM_FMT = request(WR, 2, struct(
    "v4l2_fmtdesc", "index type flags", ("description", c_char * 32), "pixelformat mbus_code",
    reserved(3)))
G_FMT = request(WR, 4, Format)
S_FMT = request(WR, 5, Format)
TRY_FMT = request(WR, 64, Format)
ENUM_FRAMESIZES = request(WR, 74, struct(
    "v4l2_frmsizeenum", "index pixel_format type", ("sizes", c_uint32 * 6), reserved(2)))
ENUM_FRAMEINTERVALS = request(WR, 75, opaque(52))
G_PARM = request(WR, 21, opaque(204))
S_PARM = request(WR, 22, opaque(204))
G_SELECTION = request(WR, 94, Selection)
S_SELECTION = request(WR, 95, Selection)
CROPCAP = request(WR, 58, opaque(44))
G_CROP = request(WR, 59, opaque(20))
S_CROP = request(W, 60, opaque(20))
ENUMINPUT = request(WR, 26, opaque(80))
G_INPUT = request(R, 38, Number)
S_INPUT = request(WR, 39, Number)
ENUMOUTPUT = request(WR, 48, opaque(72))
G_OUTPUT = request(R, 46, Number)
S_OUTPUT = request(WR, 47, Number)
G_PRIORITY = request(R, 67, Number)
S_PRIORITY = request(W, 68, Number)
G_STD = request(R, 23, opaque(8))
S_STD = request(W, 24, opaque(8))
ENUMSTD = request(WR, 25, opaque(72))
QUERYSTD = request(R, 63, opaque(8))
S_DV_TIMINGS = request(WR, 87, opaque(132))
G_DV_TIMINGS = request(WR, 88, opaque(132))
G_TUNER = request(WR, 29, opaque(84))
LOG_STATUS = request(0, 70, struct("nothing"))

CREATE_BUFS = request(WR, 92, struct(
    "v4l2_create_buffers", "index count memory _", ("format", Format),
    "capabilities flags max_num_buffers", reserved(5)))
REMOVE_BUFS = request(WR, 104, struct("v4l2_remove_buffers", "index count type", reserved(13)))
PREPARE_BUF = request(WR, 93, Buffer)
STREAMOFF = request(W, 19, Number)

DEVICE_INFO = request(WR, 0, struct(
    "media_device_info", ("text", c_uint8 * 120), "media_version hw_revision driver_version",
    reserved(31)), "|")
ENUM_ENTITIES = request(WR, 1, struct(
    "media_entity_desc", "id", ("name", c_char * 32), "type revision flags group_id counts",
    reserved(4), "major minor", ("raw", c_uint8 * 176)), "|")
ENUM_LINKS = request(WR, 2, struct(
    "media_links_enum", "entity", ("pads", c_uint64), ("links", c_uint64), reserved(4)), "|")
SETUP_LINK = request(WR, 3, struct(
    "media_link_desc", ("source", PadDesc), ("sink", PadDesc), "flags", reserved(2)), "|")
G_TOPOLOGY = request(WR, 4, struct(
    "media_v2_topology", ("version", c_uint64),
    *(field for kind in ("entities", "interfaces", "pads", "links")
      for field in (f"num_{kind} reserved_{kind}", (f"ptr_{kind}", c_uint64)))), "|")
REQUEST_ALLOC = request(R, 5, Number, "|")
Interface = struct(
    "media_v2_interface", "id intf_type flags", reserved(9), "major minor", ("raw", c_uint32 * 14))
