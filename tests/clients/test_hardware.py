"""The boards of real hardware: their drivers' figures, and the faults that people report."""

import errno
import re
import subprocess

import numpy as np
import pytest
from harness import TIMEOUT
from harness.media_ctl import configure, topology
from harness.streaming import capture, mend, stream_on

pytestmark = pytest.mark.front_ends("run")

IMX219, OV2740 = "imx219 10-0010", "ov2740 14-0036"
CSI2 = "Intel IPU6 CSI2 1"
VIDEO = "/dev/video0"


@pytest.fixture
def derive(emulate, scratch):
    """Starts a shipped board with some changes."""
    def start(base, changes=""):
        (scratch / "board.textproto").write_text(f'base: "{base}"\n{changes}\n')
        return emulate(scratch / "board.textproto", flags=["--unpaced"])

    return start


def v4l2_ctl(emu, entity, *arguments, **options):
    return emu.run("v4l2-ctl", "-d", emu.node(entity), *arguments, **options)


def controls(emu, entity):
    """Such as {"exposure": {"min": 4, "max": 1102, ...}}."""
    lines = re.findall(r"(\w+) 0x\w{8} \(.*?: (.*)", v4l2_ctl(emu, entity, "-l").stdout)
    return {name: {key: int(value) for key, value in re.findall(r"(\w+)=(-?\d+)\b", rest)}
            for name, rest in lines}


def assert_refused(emu, error, *reasons):
    """STREAMON fails with `error`, and the log has a line for each of the regexes."""
    assert emu.call(stream_on, VIDEO) == error
    for reason in (f"STREAMON fails with {errno.errorcode[error]}", *reasons):
        assert re.search(reason, emu.log), emu.log


@pytest.mark.parametrize("board, nodes, stride, lines", [
    ("rpi-imx219", 1, 2080, 1232),  # 1640 pixels of 10 bits, rounded up to 32 bytes.
    ("ipu6-ov2740", 1, 3904, 1092),  # 1932 pixels of 16 bits, rounded up to 64 bytes.
    ("fpdlink-ub960", 4, 640 * 2, 480),
    ("hdmi-tc358743", 1, 1280 * 3, 720),
    ("analog-adv7180", 1, 720 * 2, 240),
])
def test_a_board_streams_as_shipped(emulate, board, nodes, stride, lines):
    emu = emulate(board)
    assert len(emu.nodes("video")) == nodes
    for node in emu.nodes("video"):
        frames = capture(emu, node, count=2)
        assert len(frames) == 2 * stride * lines and len(set(frames)) > 100
    assert "fails" not in emu.log


@pytest.mark.parametrize("size, crop, frame_lines", [
    ((3280, 2464), "(8,8)/3280x2464", 3526),
    ((1920, 1080), "(688,700)/1920x1080", 1763),
    ((1640, 1232), "(8,8)/3280x2464", 1763),
    ((640, 480), "(1008,760)/1280x960", 1763),
])
def test_an_imx219_mode_has_its_drivers_crop_and_ranges(emulate, size, crop, frame_lines):
    emu = emulate("rpi-imx219")
    width, height = size
    configure(emu, f'"{IMX219}":0 [fmt:SRGGB10_1X10/{width}x{height}]')
    assert topology(emu)[IMX219].pads[0, 0]["crop"] == crop
    found = controls(emu, IMX219)
    assert width + found["horizontal_blanking"]["value"] == 3448
    assert height + found["vertical_blanking"]["value"] == frame_lines
    assert height + found["vertical_blanking"]["max"] == 0xfffe
    assert found["exposure"]["max"] == frame_lines - 4


def test_four_cameras_stream_their_own_scenes_at_once(derive, scratch):
    # Cb and Cr of each colour in BT.601, limited range.
    scenes = {"red": (90, 240), "lime": (54, 34), "blue": (240, 110), "gray": (128, 128)}
    for colour in scenes:
        subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", f"color={colour}:s=16x16",
                        "-frames:v", "1", scratch / f"{colour}.png"], check=True, timeout=TIMEOUT)
    emu = derive("fpdlink-ub960", "\n".join(
        f'entity {{ name: "ov5640 {bus}-003c" scene: "{colour}.png" }}'
        for bus, colour in enumerate(scenes, 5)))
    emu.run("mkfifo", *(f"go{n}" for n in range(4)))
    # A reader blocks on its full pipe in mid-stream, so all four are streaming before any ends.
    readers = [emu.start("sh", "-c", f"v4l2-ctl -d {node} --stream-mmap --stream-count=3 "
                         f"--stream-to=- | (head -c 4 >/dev/null; echo streaming; read go <go{n}; "
                         f"cat >frames{n})")
               for n, node in enumerate(emu.nodes("video"))]
    for reader in readers:
        reader.wait_for("streaming")
    for n, (reader, chroma) in enumerate(zip(readers, scenes.values(), strict=True)):
        emu.run("sh", "-c", f"echo >go{n}")
        reader.wait()
        uyvy = np.fromfile(scratch / f"frames{n}", np.uint8).reshape(-1, 4)
        assert len(uyvy) == 3 * 320 * 480 - 1
        assert np.abs(uyvy[:, ::2] - np.array(chroma)).max() <= 3


def test_the_four_cameras_differ_as_shipped(emulate):
    emu = emulate("fpdlink-ub960", flags=["--unpaced"])
    assert len({capture(emu, node) for node in emu.nodes("video")}) == 4


def test_one_line_swaps_the_sensor(derive):
    emu = derive("rpi-imx219", f'entity {{ replaces: "{IMX219}" name: "ov2740" part: "ov2740" }}')
    assert controls(emu, "ov2740")["analogue_gain"]["max"] == 1983
    mend(emu, VIDEO)
    assert len(capture(emu, VIDEO)) == 2432 * 1092  # 1932 packed pixels, rounded up to 32 bytes.


def test_a_sink_left_at_field_any_gives_epipe_though_code_and_size_agree(derive):
    emu = derive("rpi-imx219", """
        entity { name: "unicam" start { format: "SRGGB10_1X10/1640x1232 field:any" } }""")
    assert_refused(emu, errno.EPIPE, rf'"{IMX219}":0 +SRGGB10_1X10/1640x1232( field:none)?\n',
                   r'"unicam":0/0 +SRGGB10_1X10/1640x1232 field:any')
    configure(emu, '"unicam":0 [fmt:SRGGB10_1X10/1640x1232 field:none]')
    assert capture(emu, VIDEO)


def test_a_sensor_keeps_its_own_bayer_order_and_then_streaming_gives_epipe(emulate):
    emu = emulate("rpi-imx219")
    configure(emu, *(f"{pad} [fmt:SBGGR10_1X10/1640x1232]"
                     for pad in (f'"{IMX219}":0', '"unicam":0', '"unicam":1')))
    v4l2_ctl(emu, "unicam-image", "--set-fmt-video=pixelformat=pBAA")
    assert topology(emu)[IMX219].pads[0, 0]["fmt"] == "SRGGB10_1X10/1640x1232"
    assert_refused(emu, errno.EPIPE, "the ends of a link disagree",
                   f'"{IMX219}":0 +SRGGB10_1X10', '"unicam":0/0 +SBGGR10_1X10')


def test_a_video_node_left_at_its_default_gives_epipe(emulate):
    emu = emulate("rpi-imx219")
    configure(emu, f'"{IMX219}":0 [fmt:SRGGB10_1X10/640x480]',
              '"unicam":0 [fmt:SRGGB10_1X10/640x480]')
    assert_refused(emu, errno.EPIPE, "a video node's format does not fit its pad",
                   '"unicam":1/0 +SRGGB10_1X10/640x480', '"unicam-image" +pRAA/1640x1232')


def test_the_ipu6_gives_enodev_without_its_sensor(derive):
    emu = derive("ipu6-ov2740", f'link {{ from: "{OV2740}:0" to: "{CSI2}:0" immutable: false }}')
    emu.run("media-ctl", "-l", f'"{OV2740}":0->"{CSI2}":0[0]')
    assert_refused(emu, errno.ENODEV, f'"{CSI2}":0 needs an enabled link')


def test_both_flips_turn_the_imx219s_rggb_into_bggr(emulate):
    emu = emulate("rpi-imx219", flags=["--unpaced"])

    def mosaic(order, fourcc):
        configure(emu, f'"unicam":0 [fmt:S{order}10_1X10/1640x1232]')
        frame = capture(emu, VIDEO, f"--set-fmt-video=pixelformat={fourcc}")
        return np.frombuffer(frame, "<u2").reshape(1232, -1)[:, :1640]

    upright = mosaic("RGGB", "RG10")
    v4l2_ctl(emu, IMX219, "-c", "horizontal_flip=1,vertical_flip=1")
    assert topology(emu)[IMX219].pads[0, 0]["fmt"] == "SBGGR10_1X10/1640x1232"
    assert_refused(emu, errno.EPIPE, f'"{IMX219}":0 +SBGGR10_1X10', '"unicam":0/0 +SRGGB10_1X10')
    assert np.array_equal(mosaic("BGGR", "BG10"), upright[::-1, ::-1])


def test_querying_timings_gives_enolink_once_the_edid_is_cleared(emulate):
    emu = emulate("hdmi-tc358743")
    bridge = "tc358743 10-000f"
    assert "Active width: 1280" in v4l2_ctl(emu, bridge, "--query-dv-timings").stdout
    v4l2_ctl(emu, bridge, "--clear-edid", "0")
    assert "Link has been severed" in str(v4l2_ctl(emu, bridge, "--query-dv-timings", check=False))
    assert "ENOLINK: the source sends nothing until an EDID is loaded" in emu.log
    v4l2_ctl(emu, bridge, "--set-edid", "type=hdmi")
    v4l2_ctl(emu, bridge, "--set-dv-bt-timings", "query")
    assert capture(emu, VIDEO)


def receiver(sink="", crop=""):
    """Changes the pads of ipu6-ov2740's receiver."""
    return f"""entity {{
        name: "{CSI2}" pad {{ sink {{ {sink} }} }} pad {{ source {{ crop {{ {crop} }} }} }} }}"""


@pytest.mark.parametrize("keep", [False, True])
def test_a_board_may_keep_the_old_crop_when_the_sink_format_grows(derive, keep):
    emu = derive("ipu6-ov2740", receiver(crop=f"keep: {keep}"))
    for size in ("640x480", "1932x1092"):
        configure(emu, f'"{CSI2}":0 [fmt:SGRBG10_1X10/{size}]')
    crop = topology(emu)[CSI2].pads[1, 0]["crop"]
    if keep:
        assert crop == "(0,0)/640x480"
        assert_refused(emu, errno.EPIPE, f'"{CSI2}":1/0 +SGRBG10_1X10/640x480')
    else:
        assert crop == "(0,0)/1932x1092" and capture(emu, VIDEO)


def test_a_board_may_make_a_mismatch_einval(derive):
    emu = derive("ipu6-ov2740", receiver(sink='mismatch_error: "EINVAL"'))
    configure(emu, f'"{CSI2}":0 [fmt:SGRBG10_1X10/640x480]')
    assert_refused(emu, errno.EINVAL, "the ends of a link disagree",
                   f'"{OV2740}":0 +SGRBG10_1X10/1932x1092', f'"{CSI2}":0/0 +SGRBG10_1X10/640x480')


def test_suggested_routes_build_on_each_other(emulate):
    emu = emulate("fpdlink-ub960", flags=["--unpaced"])
    emu.run("media-ctl", "-R", '"ds90ub960 4-003d" [0/0->4/0[1]]')
    assert mend(emu, VIDEO) == 1
    routes = emu.run("media-ctl", "-p", "-e", "ds90ub960 4-003d").stdout
    assert re.findall(r"(\d)/0 -> 4/(\d)", routes) == [(n, n) for n in "0123"]


def test_a_route_that_leads_nowhere_is_turned_round(emulate):
    emu = emulate("rpi-imx219", flags=["--unpaced"])
    emu.run("media-ctl", "-R", '"unicam" [0/0->2/0[1]]')
    assert mend(emu, VIDEO) == 2


@pytest.mark.parametrize("standard, order", [("NTSC", ["Bottom", "Top"]), ("PAL", ["Top", "Bottom"])])
def test_the_older_field_comes_first(emulate, standard, order):
    emu = emulate("analog-adv7180", flags=["--unpaced"])
    emu.ctl("signal", "v4l-subdev0", standard)
    emu.run("v4l2-ctl", "-d", "/dev/v4l-subdev0", "-s", standard)
    emu.run("v4l2-ctl", "-v", "field=alternate")
    mend(emu, VIDEO)
    result = emu.run("v4l2-ctl", "-V", "--verbose", "--stream-mmap", "--stream-count=2")
    assert "'YUYV'" in result.stdout  # The suggestion for PAL's height leaves the rest alone.
    assert re.findall(r"cap dqbuf.* field: (\w+)", result.stdout + result.stderr) == order


def test_unicam_takes_each_code_in_its_own_pixel_format_alone(emulate):
    emu = emulate("hdmi-tc358743", flags=["--unpaced"])
    result = emu.run("v4l2-ctl", "-v", "pixelformat=BGR3", "--stream-mmap", "--stream-count=1")
    assert "Broken pipe" in result.stdout + result.stderr
