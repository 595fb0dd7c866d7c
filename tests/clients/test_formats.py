"""No format in Linux 6.12's headers is missed, and each bus code's pixels arrive."""

import re

import numpy as np
import pytest
import v4l2
from harness import BINARY, debian13, streaming

pytestmark = pytest.mark.front_ends("run")

# These say nothing of their pixels, or go with formats that are only named.
CODES_WITHOUT_PIXELS = {"FIXED", "JPEG_1X8", "S5C_UYVY_JPEG_1X8", "AHSV8888_1X32", "METADATA_FIXED"}


def header(name):
    return (debian13() / "root/usr/include/linux" / name).read_text()


def kernel_fourccs():
    found = re.findall(r"#define V4L2_PIX_FMT_\w+\s+v4l2_fourcc(_be)?\((.*?)\)", header("videodev2.h"))
    return ["".join(re.findall("'(.)'", letters)).strip() + ("-BE" if big else "")
            for big, letters in found]


def kernel_codes():
    found = re.findall(r"#define MEDIA_BUS_FMT_(\w+)\s+(0x\w+)", header("media-bus-format.h"))
    return {name: int(value, 16) for name, value in found}


def write_board(scratch, sensor, node, more=""):
    board = scratch / "board.textproto"
    board.write_text(f"""{more}
        entity {{ name: "Sensor" sensor {{ {sensor} }} }}
        entity {{ name: "Capture" capture {{ {node} }} }}
        link {{ from: "Sensor:0" to: "Capture:0" immutable: true }}""")
    return board


def listed(emu, node, code=0):
    text = emu.run("v4l2-ctl", "-d", node, "--list-formats", *([str(code)] if code else [])).stdout
    return [name.strip() + big for name, big in re.findall(r"\]: '(....)(-BE|)'", text)]


def test_every_pixel_format_can_be_named_and_negotiated(emulate, scratch):
    fourccs = kernel_fourccs()
    assert len(fourccs) > 230
    names = ", ".join(f'"{name}"' for name in fourccs)
    emu = emulate(write_board(scratch, 'mode { format: "YUV8_1X24/256x256" }',
                              f"plain: true multiplanar: true pixel_format: [{names}]"))
    node = emu.node("Capture")
    assert listed(emu, node) == fourccs
    script = "".join(f"v4l2-ctl -d {node} --try-fmt-video pixelformat={index}\n"
                     for index in range(len(fourccs)))
    tried = emu.run("sh", "-ec", script).stdout
    answers = re.findall(r"Pixel Format *: '(....)(-BE|)'", tried)
    assert [name.strip() + big for name, big in answers] == fourccs
    assert not re.search(r"Size Image *: 0$", tried, re.MULTILINE)


def test_every_bus_code_can_be_named_and_every_pictures_code_streams(emulate, scratch):
    codes = kernel_codes()
    assert len(codes) > 120
    names = ", ".join(f'"{name}"' for name in codes if name != "FIXED")
    emu = emulate(write_board(scratch, f'mode {{ format: "FIXED/64x48" code: [{names}] }}', ""),
                  flags=["--unpaced"])
    node, sensor = emu.node("Capture"), emu.node("Sensor")
    for name, code in codes.items():
        if name in CODES_WITHOUT_PIXELS or name.startswith("META_"):
            continue
        assert listed(emu, node, code), name
        fourcc = listed(emu, node, code)[0]
        emu.run("v4l2-ctl", "-d", sensor, "--set-subdev-fmt", f"pad=0,code={code}")
        frame = streaming.capture(emu, node, "-v", f"width=64,height=48,pixelformat={fourcc:4}")
        # test_pixels.py and the unit tests judge each layout. Here the bars must be there.
        assert len(np.unique(np.frombuffer(frame, np.uint8))) > 10, name


def test_a_format_that_is_only_named_gives_buffers_flagged_as_errors(emulate, scratch):
    emu = emulate(write_board(scratch, 'mode { format: "YUV8_1X24/64x48" }',
                              'plain: true pixel_format: "H264"'), flags=["--unpaced"])
    assert emu.call(first_buffer_flags, emu.node("Capture")) & 0x40
    assert "H264 (H.264)" in emu.log


def first_buffer_flags(node):
    with v4l2.Device(node) as device:
        device.ioctl(v4l2.REQBUFS, count=1, type=1, memory=v4l2.MMAP)
        device.ioctl(v4l2.QBUF, index=0, type=1, memory=v4l2.MMAP)
        device.ioctl(v4l2.STREAMON, value=1)
        return device.ioctl(v4l2.DQBUF, type=1, memory=v4l2.MMAP).flags


VENDOR_CODE = 'vendor_code { value: 0x3021 like: "SRGGB12_1X12" }'


def test_a_vendors_code_and_format_stream_on_their_own_board_alone(emulate, scratch):
    sensor = 'mode { format: "%s/64x48" } black_level: 4096'
    plain = write_board(scratch, sensor % "SRGGB12_1X12", "").rename(scratch / "plain.textproto")
    vendor = write_board(scratch, sensor % "0x3021", """
        vendor_format { fourcc: "AC12" code: "0x3021" layout: "Y12*2" big_endian: true }
        vendor_format { fourcc: "RG12" code: "0x3021" }""", VENDOR_CODE)
    emu = emulate(vendor, flags=["--unpaced", "-b", str(plain)])
    ours, theirs = sorted((emu.node("Capture", board) for board in (0, 1)),
                          key=lambda node: "AC12" not in listed(emu, node))
    assert listed(emu, ours, 0x3021) == ["AC12", "RG12"]
    assert "AC12" not in listed(emu, theirs) and not listed(emu, theirs, 0x3021)

    def frame(node, fourcc):
        return streaming.capture(emu, node, "-v", f"width=64,height=48,pixelformat={fourcc}")

    expected = frame(theirs, "RG12")
    assert frame(ours, "RG12") == expected
    bits = np.unpackbits(np.frombuffer(frame(ours, "AC12"), np.uint8)).reshape(-1, 12)
    assert np.array_equal(bits @ 2 ** np.arange(11, -1, -1), np.frombuffer(expected, "<u2"))


@pytest.mark.parametrize("declaration, words", [
    ('fourcc: "ACME" code: "0x3021"', "layout"),
    ('fourcc: "ACME" code: "0x3022" layout: "Y16"', "unknown media bus code"),
    ('fourcc: "ACME" code: "0x3021" layout: "Y12"', "12 bits, not whole bytes"),
    ('fourcc: "ACME" code: "0x3021" layout: "R8"', "not one of the letters YAX"),
    ('fourcc: "ACME" code: "0x3021" layout: "Y8*9999999"', "over 4096 bits"),
    ('fourcc: "ACME" code: "YUV8_1X24" layout: "Y8*3 U8*2"', "cannot share 3 pixels"),
    ('fourcc: "ACME" code: "YUV8_1X24" layout: "Y8 | U8 | V16"', "differ in size"),
    ('fourcc: "ACME" code: "YUV8_1X24" layout: "Y8 | U8 V8" separate_planes: true', "multiplanar")])
def test_a_bad_vendor_format_is_refused(host, scratch, declaration, words):
    board = write_board(scratch, 'mode { format: "0x3021/64x48" }',
                        f"vendor_format {{ {declaration} }}", VENDOR_CODE)
    result = host.run(BINARY, "check", board, check=False)
    assert result.returncode != 0 and words in result.stderr
