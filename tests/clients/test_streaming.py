"""Ordinary applications on the webcam, and pipelines that must be configured before they stream."""

import re

import pytest
from harness.media_ctl import configure
from harness.streaming import capture, mend, refusal

SMALL = "--set-fmt-video=width=64,height=48,pixelformat=YUYV"


@pytest.mark.front_ends("run")
def test_ffmpeg_records_thirty_frames(emulate):
    emu = emulate()
    emu.run("ffmpeg", "-f", "v4l2", "-i", "/dev/video0", "-frames:v", "30", "out.mp4")
    probed = emu.run("ffprobe", "-v", "error", "-count_frames", "-of", "csv=p=0", "-show_entries",
                     "stream=width,height,r_frame_rate,nb_read_frames", "out.mp4")
    assert probed.stdout.strip() == "1280,720,30/1,30"


def gstreamer(emu, mode, sink):
    emu.run("gst-launch-1.0", "v4l2src", f"io-mode={mode}", "num-buffers=5", "!",
            "video/x-raw,format=YUY2,width=64,height=48", "!", *sink.split())


@pytest.mark.front_ends("run")
@pytest.mark.parametrize("mode", ["auto", "rw", "mmap", "userptr", "dmabuf"])
def test_gstreamer_captures_in_each_io_mode(emulate, scratch, mode):
    emu = emulate(flags=["--unpaced"])
    yuyv = capture(emu, "/dev/video0", SMALL) * 5
    # A converter offers the memory that userptr needs. This one only swaps bytes.
    gstreamer(emu, mode, "videoconvert ! video/x-raw,format=UYVY ! filesink location=gst.raw")
    assert "EXPBUF" not in emu.log
    uyvy = (scratch / "gst.raw").read_bytes()
    assert (uyvy[1::2], uyvy[0::2]) == (yuyv[0::2], yuyv[1::2])


@pytest.mark.front_ends("run")
def test_gstreamer_captures_into_the_displays_buffers_and_ctl_saves_what_it_shows(emulate, scratch):
    emu = emulate("webcam", "display", flags=["--unpaced"])
    gstreamer(emu, "dmabuf-import", "v4l2sink device=/dev/video1 io-mode=dmabuf sync=false")
    emu.ctl("snapshot", "Display", "shown.png")
    emu.run("ffmpeg", "-i", "shown.png", "-f", "rawvideo", "-pix_fmt", "rgb24", "shown.raw")
    screen = (scratch / "shown.raw").read_bytes()
    assert len(screen) == 1280 * 720 * 3
    middles = [(100 * 1280 + 80 + 160 * bar) * 3 for bar in range(8)]
    bars = ["".join(name for name, value in zip("rgb", screen[at:at + 3]) if value > 128)
            for at in middles]
    assert bars == ["rgb", "rg", "gb", "g", "rb", "r", "b", ""]


@pytest.mark.front_ends("run")
@pytest.mark.parametrize("tools", ["debian13", "host"])
def test_v4l2_ctl_streams_through_libv4l2(emulate, scratch, tools):
    emu = emulate(flags=["--unpaced"])
    expected = capture(emu, "/dev/video0", SMALL, count=2)
    result = emu.run("v4l2-ctl", "-w", "--list-formats", "--stream-mmap", "--stream-count=2",
                     "--stream-to=wrapped.raw", tools=tools)
    assert "emulated" in result.stdout, "libv4l2 did not take the device"
    assert (scratch / "wrapped.raw").read_bytes() == expected


@pytest.mark.front_ends("run")
def test_a_paced_webcam_passes_v4l2_compliance(emulate):
    assert "Failed: 0," in emulate().run("v4l2-compliance", "--streaming=3").stdout


@pytest.mark.front_ends("cuse")
def test_plain_cuse_streams_by_user_pointer_and_read_but_says_what_gives_mmap(emulate, scratch):
    emu = emulate(flags=["--unpaced"])
    node = emu.nodes("video")[0]
    # Larger than the pieces into which CUSE splits a read.
    frames = capture(emu, node, "--set-fmt-video=width=640,height=480", count=2, method="user")
    assert len(frames) == 2 * 640 * 480 * 2 and len(set(frames)) > 8
    emu.run("dd", f"if={node}", "of=read.raw", "bs=1M", "count=2")
    assert (scratch / "read.raw").read_bytes() == frames

    emu.run("v4l2-ctl", "-d", node, "--stream-mmap", "--stream-count=1", check=False)
    assert re.search(r"REQBUFS fails with EINVAL: .*v4l2-emu attach", emu.log)


@pytest.mark.front_ends("run", "attach")
def test_the_sample_pipeline_explains_itself_until_it_is_configured(emulate):
    emu = emulate("scaler-pipeline", flags=["--unpaced"])
    node = emu.node("Capture")
    assert ('  "Sensor":0    SGRBG8_1X8/2048x1536\n'
            '  "Frontend":0  SGRBG8_1X8/640x480\n') in refusal(emu, node)

    configure(emu, '"Frontend":0 [fmt:SGRBG8_1X8/2048x1536]')
    assert ('"Capture": STREAMON fails with EPIPE: the ends of a link disagree\n'
            '  "Frontend":1  SGRBG8_1X8/2046x1534\n'
            '  "Scaler":0    SGRBG8_1X8/640x480\n'
            """  try: media-ctl -V '"Scaler":0 [fmt:SGRBG8_1X8/2046x1534]'\n"""
            ) in refusal(emu, node)

    configure(emu, '"Scaler":0 [fmt:SGRBG8_1X8/2046x1534 compose:(0,0)/1280x960]')
    assert "EPIPE: a video node's format does not fit its pad" in refusal(emu, node)
    frames = capture(emu, node, "--set-fmt-video=width=1280,height=960", count=2)
    assert len(frames) == 2 * 1280 * 960


@pytest.mark.front_ends("run")
def test_one_paste_mends_every_format_on_the_right_board(emulate):
    emu = emulate("webcam", "scaler-pipeline")
    assert mend(emu, emu.node("Capture", board=1)) == 1


@pytest.mark.front_ends("run")
def test_swapping_the_routes_swaps_the_scenes(emulate):
    """Sensor A sees still bars, and Sensor B a picture that moves."""
    emu = emulate("multiplexed", flags=["--unpaced"])

    def frames(routes):
        emu.run("media-ctl", "-R", f'"Receiver" [{routes}]')
        return [capture(emu, emu.node(name), count=2) for name in ("DMA 0", "DMA 1")]

    def moves(pair):
        assert len(pair) == 2 * 640 * 480 * 2
        return pair[:len(pair) // 2] != pair[len(pair) // 2:]

    emu.run("media-ctl", "-R", '"Bridge" [0/0->2/0[1], 1/0->2/1[1]]')
    straight = frames("0/0->1/0[1], 0/1->2/0[1]")
    assert [moves(pair) for pair in straight] == [False, True]
    assert frames("0/0->2/0[1], 0/1->1/0[1]") == straight[::-1]
