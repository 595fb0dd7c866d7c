"""What we declare of Linux 6.12's ABI agrees with that kernel's own headers, from Debian 13."""

import ctypes
import re
import runpy

import pytest
import v4l2
from harness import ROOT, debian13

OUR_HEADERS = ["emulator/abi/subdev.h", "emulator/abi/video.h"]
KERNEL_HEADERS = ["linux/media.h", "linux/v4l2-subdev.h", "linux/videodev2.h"]

STRUCTS = {
    "CreateBuffers": "v4l2_create_buffers",
    "MetaFormat": "v4l2_meta_format",
    "RemoveBuffers": "v4l2_remove_buffers",
    "SubdevClientCapability": "v4l2_subdev_client_capability",
    "SubdevCodeEnum": "v4l2_subdev_mbus_code_enum",
    "SubdevCrop": "v4l2_subdev_crop",
    "SubdevFormat": "v4l2_subdev_format",
    "SubdevInterval": "v4l2_subdev_frame_interval",
    "SubdevIntervalEnum": "v4l2_subdev_frame_interval_enum",
    "SubdevRoute": "v4l2_subdev_route",
    "SubdevRouting": "v4l2_subdev_routing",
    "SubdevSelection": "v4l2_subdev_selection",
    "SubdevSizeEnum": "v4l2_subdev_frame_size_enum",
}

CONSTANTS = {
    "kBufferCapMaxNumBuffers": "V4L2_BUF_CAP_SUPPORTS_MAX_NUM_BUFFERS",
    "kBufferCapRemoveBuffers": "V4L2_BUF_CAP_SUPPORTS_REMOVE_BUFS",
    "kClientCapIntervalUsesWhich": "V4L2_SUBDEV_CLIENT_CAP_INTERVAL_USES_WHICH",
    "kClientCapStreams": "V4L2_SUBDEV_CLIENT_CAP_STREAMS",
    "kFormatFlagMetaLineBased": "V4L2_FMT_FLAG_META_LINE_BASED",
    "kRouteActive": "V4L2_SUBDEV_ROUTE_FL_ACTIVE",
    "kSubdevCapStreams": "V4L2_SUBDEV_CAP_STREAMS",
}


def kernel_text(header):
    return (debian13() / "root/usr/include" / header).read_text()


def our_text():
    return "".join((ROOT / header).read_text() for header in OUR_HEADERS)


@pytest.fixture
def evaluate(host, scratch):
    """Gives the values of C++ expressions, compiled with the headers and flags."""
    def compile_and_run(expressions, headers, flags):
        lines = [f"#include <{header}>" for header in ["stddef.h", "stdio.h", *headers]]
        lines += ["int main() {", *(f'printf("%lu\\n", 0UL + {e});' for e in expressions), "}"]
        (scratch / "values.cc").write_text("\n".join(lines))
        host.run("g++", "-std=c++20", *flags, "values.cc", "-o", "values")
        return [int(value) for value in host.run("./values").stdout.split()]

    return compile_and_run


@pytest.fixture
def kernel_values(evaluate, scratch):
    # Only linux/ comes from Debian 13, since the rest must suit the host's C library.
    (scratch / "linux").symlink_to(debian13() / "root/usr/include/linux")

    def values(expressions):
        version, *rest = evaluate(["LINUX_VERSION_CODE", *expressions],
                                  ["linux/version.h", *KERNEL_HEADERS], ["-I", scratch])
        assert version >> 8 == 0x060c
        return dict(zip(expressions, rest))

    return values


def layout(struct, fields):
    return [f"sizeof({struct})", *(f"offsetof({struct}, {field})" for field in fields),
            *(f"sizeof({struct}::{field})" for field in fields)]


def test_structs_constants_and_requests_match(evaluate, kernel_values):
    structs = dict(re.findall(r"^struct (\w+) \{(.*?)^\};", our_text(), re.DOTALL | re.MULTILINE))
    assert structs.keys() == STRUCTS.keys()
    requests = re.findall(r"#define (VIDIOC_\w+)", "".join(map(kernel_text, KERNEL_HEADERS)))
    ours = [f"v4l2emu::abi::{name}" for name in CONSTANTS] + requests
    theirs = [*CONSTANTS.values(), *requests]
    for name, body in structs.items():
        fields = re.findall(r"(\w+)(?:\[\d+\])?;", body)
        ours += layout(f"v4l2emu::abi::{name}", fields)
        theirs += layout(STRUCTS[name], fields)
    assert dict(zip(theirs, evaluate(ours, OUR_HEADERS, ["-I", ROOT]))) == kernel_values(theirs)


def test_every_bus_code_is_known_by_its_name():
    def codes(pattern, text):
        return {name: int(value, 16) for name, value in re.findall(pattern, text)}

    ours = codes(r'\{"(\w+)", (0x\w+)\}', (ROOT / "emulator/abi/bus_code_names.cc").read_text())
    theirs = codes(r"define MEDIA_BUS_FMT_(\w+)\s+(0x\w+)", kernel_text("linux/media-bus-format.h"))
    assert ours == theirs and ours["SGRBG8_1X8"] == 0x3002


def test_the_tests_own_structs_and_requests_match(kernel_values):
    # A fresh copy, since other modules add structs of their own to the imported one.
    module = runpy.run_path(v4l2.__file__)
    ours = {f"VIDIOC_{name}": value for name, value in module.items()
            if isinstance(value, int) and value in module["REQUESTS"]}
    for name, struct in module["STRUCTS"].items():
        ours[f"sizeof({name})"] = ctypes.sizeof(struct)
        for field, _ in struct._fields_:
            ours[f"offsetof({name}, {field})"] = getattr(struct, field).offset
    assert ours == kernel_values(list(ours))
