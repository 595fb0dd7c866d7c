"""The requests that the walk makes, by name, with the structs that the other walks lack."""

from ctypes import c_char, c_int32, c_int64, c_uint8, c_uint16, c_uint32, c_uint64

import control_walk
import v4l2
import walk_abi
from v4l2 import WR, Fract, Number, R, Rect, W, reserved, struct

CAPTURE, CAPTURE_MPLANE, META_CAPTURE, META_OUTPUT = 1, 9, 13, 14

PlaneFormat = struct("v4l2_plane_pix_format", "sizeimage bytesperline", reserved(3))
PlanarFormat = struct(
    "v4l2_format_mplane", "type _ width height pixelformat field colorspace",
    ("plane_fmt", PlaneFormat * 8),
    *((name, c_uint8) for name in "num_planes flags ycbcr_enc quantization xfer_func".split()),
    ("reserved", c_uint8 * 15))
MetaFormat = struct(
    "v4l2_format_meta", "type _ pixelformat sizeimage width height bytesperline", reserved(45))
Plane = struct("v4l2_plane", "bytesused length", ("m", c_uint64), "data_offset", reserved(11))
Timings = struct(
    "v4l2_dv_timings", "type width height interlaced polarities", ("pixelclock", c_uint64),
    "hfrontporch hsync hbackporch vfrontporch vsync vbackporch il_vfrontporch il_vsync",
    "il_vbackporch standards flags", ("picture_aspect", Fract), ("cea861_vic", c_uint8),
    ("hdmi_vic", c_uint8), ("reserved", c_uint8 * 50), packed=True)
Standard = struct("v4l2_std_id", ("std", c_uint64))
# An event, with the payload of a control's.
Event = struct(
    "v4l2_event_ctrl", "type _ changes ctrl_type", ("value", c_int64), "flags",
    *((name, c_int32) for name in "minimum maximum step default_value".split()),
    ("rest", c_uint32 * 7), "pending sequence", ("timestamp", c_int64 * 2), "id", reserved(8))
QueryExt = struct(
    "v4l2_query_ext_ctrl_named", "id type", ("name", c_char * 32),
    *((name, c_int64) for name in "minimum maximum step default_value".split()),
    "flags elem_size elems nr_of_dims", ("dims", c_uint32 * 4), reserved(32))


def format_of(kind):
    """The member of v4l2_format's union that a type of buffer uses."""
    return {CAPTURE_MPLANE: PlanarFormat, META_CAPTURE: MetaFormat,
            META_OUTPUT: MetaFormat}.get(kind, walk_abi.Format)


def row(direction, number, argument):
    return v4l2.request(direction, number, argument), argument


# The code and the struct of each request.
REQUESTS = {name: (code, v4l2.REQUESTS[code]) for module in (v4l2, control_walk, walk_abi)
            for name, code in vars(module).items()
            if isinstance(code, int) and code in v4l2.REQUESTS} | {
    "DQEVENT": row(R, 89, Event),
    "QUERY_EXT_CTRL": row(WR, 103, QueryExt),
    "SUBDEV_ENUM_FRAME_INTERVAL": row(WR, 75, struct(
        "v4l2_subdev_frame_interval_enum", "index pad code width height", ("interval", Fract),
        "which stream", reserved(7))),
    "ENUM_FRAMEINTERVALS": row(WR, 75, struct(
        "v4l2_frmivalenum", "index pixel_format width height type", ("intervals", Fract * 3),
        reserved(2))),
    "ENUMINPUT": row(WR, 26, struct(
        "v4l2_input", "index", ("name", c_char * 32), "type audioset tuner", ("std", c_uint64),
        "status capabilities", reserved(3))),
    "CROPCAP": row(WR, 58, struct(
        "v4l2_cropcap", "type", ("bounds", Rect), ("defrect", Rect), ("pixelaspect", Fract))),
    "G_STD": row(R, 23, Standard),
    "S_STD": row(W, 24, Standard),
    "QUERYSTD": row(R, 63, Standard),
    "ENUMSTD": row(WR, 25, struct(
        "v4l2_standard", "index", ("std", c_uint64), ("name", c_char * 24),
        ("frameperiod", Fract), "framelines", reserved(4))),
    "S_DV_TIMINGS": row(WR, 87, Timings),
    "G_DV_TIMINGS": row(WR, 88, Timings),
    "QUERY_DV_TIMINGS": row(R, 99, Timings),
    "ENUM_DV_TIMINGS": row(WR, 98, struct(
        "v4l2_enum_dv_timings", "index pad", reserved(2), ("timings", Timings))),
    "DV_TIMINGS_CAP": row(WR, 100, struct(
        "v4l2_dv_timings_cap", "type pad", reserved(2), "min_width max_width min_height max_height",
        ("min_pixelclock", c_uint64), ("max_pixelclock", c_uint64), "standards capabilities",
        ("rest", c_uint32 * 22))),
    "G_EDID": row(WR, 40, Edid := struct(
        "v4l2_edid_address", "pad start_block blocks", reserved(5), ("edid", c_uint64))),
    "S_EDID": row(WR, 41, Edid),
    "G_EXT_CTRLS": row(WR, 71, Controls := struct(
        "v4l2_ext_controls_address", "which count error_idx request_fd", reserved(1),
        ("controls", c_uint64))),
    "S_EXT_CTRLS": row(WR, 72, Controls),
    "TRY_EXT_CTRLS": row(WR, 73, Controls),
    "DEVICE_INFO": (walk_abi.DEVICE_INFO, struct(
        "media_device_info_named", ("driver", c_char * 16), ("model", c_char * 32),
        ("serial", c_char * 40), ("bus_info", c_char * 32),
        "media_version hw_revision driver_version", reserved(31))),
    "STREAMON": row(W, 18, Number),
}

Entity = struct(
    "media_entity_desc_counted", "id", ("name", c_char * 32), "type revision flags group_id",
    ("pads", c_uint16), ("links", c_uint16), reserved(4), "major minor", ("raw", c_uint8 * 176))
Link = v4l2.REQUESTS[walk_abi.SETUP_LINK]
