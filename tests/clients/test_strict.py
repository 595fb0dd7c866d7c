"""--strict and --setup. The expected answers are those of Linux 6.12's drivers."""

import errno
import os
import re

import pytest
import v4l2
from harness import BINARY, shipped_boards
from harness.compliance import EXPECTED, WHEN_STRICT, complaints
from harness.media_ctl import configure, topology
from harness.streaming import capture, set_up, stream_on

pytestmark = pytest.mark.front_ends("run")

# Each real board's camera node.
NODES = {"rpi-imx219": "unicam-image", "hdmi-tc358743": "unicam-image",
         "ipu6-ov2740": "Intel IPU6 ISYS Capture 8", "analog-adv7180": "VIN4 output",
         "fpdlink-ub960": "30102000.ticsi2rx context 0"}
CSI2, DESERIALISER = "Intel IPU6 CSI2 1", "ds90ub960 4-003d"
DECODER, BRIDGE = "adv7180 0-0020", "tc358743 10-000f"


@pytest.fixture
def cold(emulate):
    return lambda board, *flags: emulate(board, flags=["--strict", "--unpaced", *flags])


@pytest.fixture
def ready(cold):
    """Gives the strict board after its set-up, and its camera's node."""
    def start(board):
        emu = cold(board)
        set_up(emu, board)
        return emu, emu.node(NODES[board])

    return start


def output(emu, *command):
    result = emu.run(*command, check=False)
    return result.stdout + result.stderr


def frame_through_dmabuf(node):
    """The bytes used of one frame. Of most drivers' memory types, plain CUSE has this alone."""
    queue = {"type": v4l2.CAPTURE, "memory": v4l2.DMABUF}
    with v4l2.Device(node) as device:
        for index in range(device.ioctl(v4l2.REQBUFS, count=2, **queue).count):
            memory = os.memfd_create("frame")
            os.ftruncate(memory, 8 << 20)
            device.ioctl(v4l2.QBUF, index=index, m=memory, **queue)
        device.ioctl(v4l2.STREAMON, value=v4l2.CAPTURE)
        return device.ioctl(v4l2.DQBUF, **queue).bytesused


def first_linked_node(emu):
    """The first video node with an enabled link, or else the only one."""
    entities = emu.run("media-ctl", "-d", emu.media, "-p").stdout.split("\n- entity ")
    nodes = [re.search(r"name (/dev/video\d+)", text) for text in entities if "ENABLED" in text]
    return next((found[1] for found in nodes if found), emu.nodes("video")[0])


@pytest.mark.front_ends("run", "cuse")
@pytest.mark.parametrize("board", shipped_boards())
def test_a_strict_board_streams_after_its_set_up(cold, board):
    emu = cold(board)
    set_up(emu, board)
    # One daemon serves both front ends of the guest.
    attach = [BINARY, "attach", "--"] if emu.front_end == "cuse" else []
    node = emu.node(NODES[board]) if board in NODES else first_linked_node(emu)
    direction = "out-" if "Width" in output(emu, "v4l2-ctl", "-d", node, "--get-fmt-video-out") else ""
    shown = output(emu, *attach, "v4l2-ctl", "-d", node, "--verbose", f"--stream-{direction}mmap",
                   "--stream-count=8")
    assert len(re.findall(r"dqbuf: .* bytesused: [1-9]", shown)) >= 2, shown
    if board in NODES:
        assert emu.call(frame_through_dmabuf, node) > 0


@pytest.mark.parametrize("board", shipped_boards())
def test_v4l2_compliance_fails_only_what_it_fails_on_the_hardware(cold, board):
    emu = cold(board)
    set_up(emu, board)
    report = emu.run("v4l2-compliance", "-m", emu.media, check=False, timeout=600).stdout
    assert "Grand Total" in report
    assert complaints(report) == EXPECTED.get(board, set()) | WHEN_STRICT.get(board, set())


@pytest.mark.parametrize("board", NODES)
@pytest.mark.unsanitized("it would take minutes, and shorter tests run the same code")
def test_a_cameras_node_passes_v4l2_compliances_streaming_tests(ready, board):
    emu, node = ready(board)
    report = emu.run("v4l2-compliance", "-d", node, "--streaming=6", check=False).stdout
    # An IPU6 node is also tried for metadata, which this sensor does not send.
    assert complaints(report) == ({"node->streamon(q.g_type())"} if "ipu6" in board else set())
    assert "Video Capture: Frame #005 (epoll)" in report


@pytest.mark.parametrize("board, sensor", [("rpi-imx219", "ov5647"), ("ipu6-ov2740", "imx219")])
def test_the_set_up_and_the_ready_state_follow_another_sensor(emulate, cold, board, sensor):
    emu = cold(board, "--sensor", sensor)
    set_up(emu, board, "--sensor", sensor)
    convenient = emulate(board, flags=["--unpaced", "--sensor", sensor])
    frames = [capture(each, each.node(NODES[board])) for each in (emu, convenient)]
    assert len(frames[0]) == len(frames[1]) > 0


@pytest.mark.parametrize("board", NODES)
def test_the_set_up_leads_to_the_frames_of_the_convenient_board(emulate, ready, board):
    emu, node = ready(board)
    frame = capture(emu, node)
    convenient = emulate(board, flags=["--unpaced"])
    assert frame == capture(convenient, convenient.node(NODES[board]))


def test_a_board_that_streams_at_power_on_needs_no_commands(host):
    assert host.run(BINARY, "boards", "webcam", "--setup").stdout == ""


BOARD = """
entity { name: "it's $(raw)" sensor { mode { format: "SRGGB12_1X12/64x48" }
                                      mode { format: "Y8_1X8/32x24" } } }
entity { name: "Receiver" routing {} pad { sink { code: "%s" } } pad { source {} } }
entity { name: "Node" capture {} }
link { from: "it's $(raw):0" to: "Receiver:0" enabled: false }
link { from: "Receiver:1" to: "Node:0" enabled: false }
convenience { ready: true }
"""


def test_links_routes_and_a_mode_that_fits_are_found_for_any_board(emulate, cold, scratch):
    board = scratch / "mine.textproto"
    board.write_text(BOARD % "Y8_1X8")
    emu = cold(board)
    assert emu.call(stream_on, "/dev/video0") == errno.ENOLINK
    set_up(emu, board)
    assert len(capture(emu, "/dev/video0")) == 32 * 24
    convenient = emulate(board, flags=["--unpaced"])
    convenient.ctl("reset")
    assert len(capture(convenient, "/dev/video0")) == 32 * 24


def test_a_board_that_cannot_stream_gives_the_reason(host, scratch):
    (scratch / "mine.textproto").write_text(BOARD % "Y10_1X10")
    result = host.run(BINARY, "boards", "mine.textproto", "--setup", check=False)
    assert result.returncode == 1 and '"Node" cannot stream: the ends of a link' in result.stderr


@pytest.mark.parametrize("board, error", [
    ("rpi-imx219", errno.EPIPE), ("hdmi-tc358743", errno.EPIPE), ("ipu6-ov2740", errno.ENOLINK),
    ("analog-adv7180", errno.EPIPE)])
def test_hardware_does_not_stream_from_power_on(cold, board, error):
    emu = cold(board)
    assert emu.call(stream_on, emu.node(NODES[board])) == error


@pytest.mark.parametrize("board, videos, subdevices, unfed, error", [
    ("rpi-imx219", 2, 2, "unicam-embedded", errno.EINVAL),
    ("ipu6-ov2740", 32, 5, "Intel IPU6 ISYS Capture 0", errno.ENOLINK),
    ("fpdlink-ub960", 6, 11, "30102000.ticsi2rx context 5", errno.EINVAL)])
def test_hardware_has_nodes_that_nothing_feeds(ready, board, videos, subdevices, unfed, error):
    emu, _ = ready(board)
    assert (len(emu.nodes("video")), len(emu.nodes("v4l-subdev"))) == (videos, subdevices)
    assert emu.call(stream_on, emu.node(unfed)) == error


def buffer_capabilities(node):
    with v4l2.Device(node) as device:
        return device.ioctl(v4l2.REQBUFS, type=v4l2.CAPTURE, memory=v4l2.MMAP).capabilities


@pytest.mark.parametrize("board", NODES)
def test_userptr_and_remove_bufs_are_conveniences(emulate, cold, board):
    mmap_dmabuf_orphaned, userptr_remove = 0x15, 0x102
    for emu, more in (cold(board), 0), (emulate(board), userptr_remove):
        assert emu.call(buffer_capabilities, emu.node(NODES[board])) == mmap_dmabuf_orphaned | more


@pytest.mark.parametrize("board, entity", [("rpi-imx219", "unicam"), ("ipu6-ov2740", CSI2)])
def test_a_stock_kernel_has_no_routing(emulate, cold, board, entity):
    command = ["media-ctl", "-R", f'"{entity}" [0/0->1/0[1]]']
    assert cold(board).run(*command, check=False).returncode != 0
    emulate(board).run(*command)


def stream_on_and_then_queue(node):
    """The errno of STREAMON, and of each QBUF until one fails."""
    with v4l2.Device(node) as device:
        count = device.ioctl(v4l2.REQBUFS, count=4, type=v4l2.CAPTURE, memory=v4l2.MMAP).count
        errors = [device.error(v4l2.STREAMON, value=v4l2.CAPTURE)]
        while len(errors) <= count and not errors[-1]:
            errors.append(device.error(v4l2.QBUF, index=len(errors) - 1, type=v4l2.CAPTURE,
                                       memory=v4l2.MMAP))
        return errors


@pytest.mark.parametrize("board", NODES)
def test_the_qbuf_that_starts_the_hardware_checks_the_pipeline(ready, board):
    emu, node = ready(board)
    emu.run("v4l2-ctl", "-d", node, "-v", "width=320")
    waits_for = 4 if board == "analog-adv7180" else 1
    assert emu.call(stream_on_and_then_queue, node) == [0] * waits_for + [errno.EPIPE]
    assert "QBUF fails with EPIPE: a video node's format does not fit its pad" in emu.log


@pytest.mark.parametrize("board, request_, expected", [
    ("rpi-imx219", "width=1366,height=768,pixelformat=RGB3", "1368/768 RGB3 None 4128 3170304"),
    ("rpi-imx219", "width=640,height=480,pixelformat=RG10", "640/480 YUYV None 1280 614400"),
    ("ipu6-ov2740", "width=99,height=9,field=top", "99/9 BA10 None 256 3328"),
    ("fpdlink-ub960", "width=1367,height=9,field=top", "1360/9 UYVY None 2720 24480"),
    ("fpdlink-ub960", "width=9000,height=1,pixelformat=XR24", "4096/1 XR24 None 16384 16384"),
    ("analog-adv7180", "width=720,pixelformat=NV16", "736/240 NV16 None 736 353280"),
    ("analog-adv7180", "width=721,pixelformat=XR24", "721/240 XR24 None 2944 706560")])
def test_a_node_adjusts_as_its_driver(ready, board, request_, expected):
    emu, node = ready(board)
    shown = emu.run("v4l2-ctl", "-d", node, "-v", request_, "-V").stdout
    values = re.findall(r"(?:Height|Format|Field|Line|Image) *: '?([\w/]+)", shown)
    assert " ".join(values) == expected


@pytest.mark.parametrize("signal, code, fourcc, error", [
    ("1920x1080p60", "RGB888_1X24", "RGB3", errno.EINVAL),
    ("1920x1080p60", "UYVY8_1X16", "UYVY", errno.EINVAL),
    ("1920x1080p50", "UYVY8_1X16", "UYVY", 0),
    ("1920x1080p30", "RGB888_1X24", "RGB3", 0),
    ("1366x768p59", "RGB888_1X24", "RGB3", errno.EPIPE)])
def test_two_lanes_carry_only_some_timings(ready, signal, code, fourcc, error):
    emu, node = ready("hdmi-tc358743")
    size = signal.partition("p")[0]
    emu.ctl("signal", BRIDGE, signal)
    emu.run("v4l2-ctl", "-d", emu.node(BRIDGE), "--set-dv-bt-timings", "query")
    configure(emu, f'"{BRIDGE}":0 [fmt:{code}/{size}]')
    emu.run("v4l2-ctl", "-d", node, "-v", f"width={size.replace('x', ',height=')},pixelformat={fourcc}")
    assert emu.call(stream_on, node) == error


def test_the_vin_weaves_two_fields_into_a_frame(ready):
    emu, node = ready("analog-adv7180")
    field = capture(emu, node)
    assert capture(emu, node, "-v", "height=480,field=seq_tb") == 2 * field
    shown = output(emu, "v4l2-ctl", "-v", "field=interlaced", "--verbose", "--stream-mmap",
                   "--stream-count=3")
    assert re.findall(r"bytesused: (\d+) .*delta: (\d+)", shown) == [(str(2 * len(field)), "33")] * 2


def test_the_vin_scales_only_on_request(ready):
    emu, node = ready("analog-adv7180")
    emu.run("v4l2-ctl", "-v", "width=352,height=120")
    assert emu.call(stream_on, node) == errno.EPIPE
    assert len(capture(emu, node, "--set-selection", "target=crop,width=720,height=240")) == 704 * 120
    for size, error in ("width=736,height=240", errno.EPIPE), ("width=736,height=256", 0):
        emu.run("v4l2-ctl", "-v", f"{size},pixelformat=NV12")
        assert emu.call(stream_on, node) == error


def test_the_ipu6_crops_whole_lines_and_an_odd_one_changes_the_order(ready):
    emu, node = ready("ipu6-ov2740")
    configure(emu, f'"{CSI2}":1 [crop:(100,1)/640x481]')
    pad = topology(emu)[CSI2].pads[1, 0]
    assert (pad["crop"], pad["fmt"]) == ("(0,1)/1932x480", "SBGGR10_1X10/1932x480")
    assert len(capture(emu, node, "-v", "height=480,pixelformat=BG10")) == 3904 * 480


def test_an_ipu6_node_is_the_isys_drivers_and_has_metadata_too(ready):
    emu, node = ready("ipu6-ov2740")
    shown = emu.run("v4l2-ctl", "-d", node, "-D", "--get-fmt-meta").stdout
    assert re.search("Driver name +: isys", shown) and "'MET8'" in shown


def while_streaming(node, *command):
    import subprocess
    with v4l2.Device(node) as device:
        count = device.ioctl(v4l2.REQBUFS, count=4, type=v4l2.CAPTURE, memory=v4l2.MMAP).count
        for index in range(count):
            device.ioctl(v4l2.QBUF, index=index, type=v4l2.CAPTURE, memory=v4l2.MMAP)
        device.ioctl(v4l2.STREAMON, value=v4l2.CAPTURE)
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        return result.stdout + result.stderr


@pytest.mark.parametrize("board, entity, option, busy", [
    ("analog-adv7180", DECODER, "--get-detected-standard", True),
    ("analog-adv7180", DECODER, "--set-standard=pal", False),
    ("hdmi-tc358743", BRIDGE, "--set-dv-bt-timings=index=0", False),
    ("hdmi-tc358743", "unicam", "--set-subdev-fmt=pad=0,width=64", True),
    ("ipu6-ov2740", CSI2, "--set-subdev-fmt=pad=0,width=64", False),
    ("ipu6-ov2740", NODES["ipu6-ov2740"], "--try-fmt-video=width=64", True),
    ("fpdlink-ub960", DESERIALISER, "--set-subdev-fmt=pad=3,width=64", True)])
def test_what_is_refused_while_streaming_is_up_to_the_driver(ready, board, entity, option, busy):
    emu, node = ready(board)
    shown = emu.call(while_streaming, node, "v4l2-ctl", "-d", emu.node(entity), option)
    assert ("resource busy" in shown, "failed" in shown) == (busy, busy), shown


def test_routes_are_checked_as_the_core_does(emulate, ready):
    emu, node = ready("fpdlink-ub960")
    inactive_twin = ["media-ctl", "-R", f'"{DESERIALISER}" [0/0->4/0[1],1/0->4/0[0]]']
    assert emu.run(*inactive_twin, check=False).returncode != 0
    emulate("fpdlink-ub960").run(*inactive_twin)
    emu.run("media-ctl", "-R", f'"{DESERIALISER}" [0/0->4/0[1]]')
    assert emu.call(stream_on, node) == errno.EINVAL


def test_a_serialiser_keeps_field_any_and_then_does_not_stream(ready):
    emu, node = ready("fpdlink-ub960")
    configure(emu, '"ds90ub953 4-0044":0 [fmt:UYVY8_1X16/640x480]')
    assert emu.call(stream_on, node) == errno.EPIPE
    assert '"ds90ub953 4-0044":0/0 [fmt:UYVY8_1X16/640x480 field:none]' in emu.log


@pytest.mark.parametrize("board, entity, option", [
    ("rpi-imx219", "unicam", "--log-status"),
    ("fpdlink-ub960", DESERIALISER, "--list-subdev-mbus-codes=0"),
    ("analog-adv7180", "VIN4 output", "--list-framesizes=YUYV")])
def test_an_ioctl_that_the_driver_lacks_is_a_convenience(emulate, cold, board, entity, option):
    for emu, lacked in (cold(board, "-v"), True), (emulate(board, flags=["-v"]), False):
        emu.run("v4l2-ctl", "-d", emu.node(entity), option, check=False)
        assert bool(re.search(r"(LOG_STATUS|MBUS_CODE|FRAMESIZES).*ENOTTY", emu.log)) == lacked


def frame_syncs(node):
    with v4l2.Device(node) as device:
        device.ioctl(v4l2.SUBSCRIBE_EVENT, type=4)
        device.ioctl(v4l2.REQBUFS, count=2, type=v4l2.CAPTURE, memory=v4l2.MMAP)
        device.ioctl(v4l2.STREAMON, value=v4l2.CAPTURE)
        numbers = []
        for index in range(2):
            device.ioctl(v4l2.QBUF, index=index, type=v4l2.CAPTURE, memory=v4l2.MMAP)
            numbers.append(device.ioctl(v4l2.DQEVENT).u[0])
        return numbers


def test_unicams_node_announces_each_frame(emulate):
    assert emulate("rpi-imx219", flags=["--unpaced"]).call(frame_syncs, "/dev/video0") == [0, 1]


def test_the_vin_passes_on_its_decoders_source_change(emulate):
    emu = emulate("analog-adv7180", flags=["-v"])
    waiter = emu.start_python("""
        with v4l2.Device("/dev/video0") as device:
            device.ioctl(v4l2.SUBSCRIBE_EVENT, type=5)
            print("subscribed", flush=True)
            print("event", device.ioctl(v4l2.DQEVENT).type, flush=True)""")
    waiter.wait_for("subscribed")
    emu.ctl("signal", DECODER, "PAL")
    waiter.wait_for("event 5")
