"""libcamera's own exposure and white balance, unmodified, on the boards with an ISP."""

import os
import re
import xml.etree.ElementTree as xml

import numpy as np
import pytest
from harness.isp import BOARDS, CARD, Camera

FRAMES = 60
DARK, BRIGHT = 1 / 8, 8
every_board = pytest.mark.parametrize("board", BOARDS)
needs_arm64 = pytest.mark.unsanitized("those builds have no arm64 library")
long_running = pytest.mark.unsanitized("it would take minutes, and shorter tests run the same code")
rkisp1_boards = pytest.mark.parametrize("board", ["rk3399-imx219", "imx8mp-imx219"])


def faults(frames):
    """What is wrong with the end of a run. Empty if it has converged."""
    last = frames[-1]
    checks = {
        f"the card's level is {last.level:.3f}": 0.1 < last.level < 0.7,
        "the level still moves": frames[-6].level == pytest.approx(last.level, rel=0.03),
        f"the card's channels are {last.cast:.1%} apart": last.cast < 0.08,
        f"a hue is {last.hue_error:.0f} degrees off": last.hue_error < 12,
    }
    return [fault for fault, holds in checks.items() if not holds]


def change_light(camera, light):
    """Arguments with which `ctl light` comes after exactly FRAMES frames."""
    node = camera.board.paced_by
    (camera.scratch / "wait.textproto").write_text(
        f'step {{ at_frame {{ entity: "{node}" frame: {FRAMES} }} '
        f'action {{ stall {{ entity: "{node}" }} }} }}')
    return {"flags": ["--scenario", "wait.textproto"], "meanwhile": f"""
        until v4l2-emu ctl status | grep -q 'is stalled'; do kill -0 $!; sleep 0.2; done
        v4l2-emu ctl light {camera.spell(light)}
        v4l2-emu ctl resume '{node}'"""}


@every_board
@long_running
def test_exposure_and_white_balance_converge(host, board):
    camera = Camera(host, board)
    runs = {light: camera.stream(FRAMES, light) for light in [(6500, DARK), (3000, BRIGHT)]}
    for light, then in ((3000, DARK), (6500, 1)), ((6500, BRIGHT), (3000, 1)):
        frames = camera.stream(2 * FRAMES, light, **change_light(camera, then))
        runs[light], runs[then] = frames[:FRAMES], frames[FRAMES:]
    assert {light: faults(frames) for light, frames in runs.items()} == {light: [] for light in runs}
    levels = [frames[-1].level for frames in runs.values()]
    assert max(levels) < 1.15 * min(levels)
    # Each run had something to correct.
    for frames in runs.values():
        assert not 0.7 < frames[0].level / frames[-1].level < 1.4


@every_board
@long_running
def test_with_frozen_statistics_they_do_not(host, board):
    camera = Camera(host, board)
    freeze = f"v4l2-emu ctl freeze '{camera.board.statistics}'"
    # From the dark, an exposure that only ever rises ends about right, so each loop has a run.
    for brightness, fault in (DARK, "the card's channels are"), (BRIGHT, "the card's level is"):
        assert fault in str(faults(camera.stream(FRAMES, (3000, brightness), before=freeze)))


@every_board
@long_running
def test_every_run_gives_the_same_bytes(host, board):
    camera = Camera(host, board)
    runs = set()
    for _ in range(2):
        camera.stream(16, (3000, DARK))
        runs.add((camera.scratch / "frames.bin").read_bytes())
    assert len(runs) == 1


@rkisp1_boards
@needs_arm64
def test_manual_controls_do_what_arithmetic_says(host, board):
    """The tuning has no gamma, so levels are linear. libcamera's ipu3 has no manual controls."""
    camera = Camera(host, board)
    manual = {"ExposureTimeMode": 1, "AnalogueGainMode": 1, "AwbEnable": False}
    frames = camera.stream(48, (3000, 1.5), controls={
        0: {**manual, "ExposureTime": 10000, "AnalogueGain": 1, "ColourGains": [1, 1]},
        12: {"ExposureTime": 20000},
        24: {"AnalogueGain": 2},
        36: {"ColourGains": [1.5, 2]}})
    first, longer, louder, balanced = (frames[n].patch(CARD) for n in (11, 23, 35, 47))
    assert longer == pytest.approx(2 * first, abs=0.012)
    assert louder == pytest.approx(2 * longer, abs=0.012)
    assert balanced == pytest.approx(louder * [1.5, 1, 2], abs=0.012)
    # With white balance off, the card keeps the cast of the optics at 3000 K.
    assert louder / louder[1] == pytest.approx([0.83, 1, 0.47], abs=0.05)

    last = camera.records("rkisp1_mainpath")[-1]
    assert last["sensor"]["exposure_time"] == pytest.approx(0.02, rel=0.01)
    assert last["sensor"]["analogue_gain"] == pytest.approx(2, rel=0.01)
    assert last["blocks"]["gains"] == [1.5, 1, 2, 1]


@pytest.mark.parametrize("board, second", [
    pytest.param("rk3399-imx219", (160, 120), marks=needs_arm64), ("ipu3-imx258", (320, 240))])
def test_two_streams_show_the_same_frames(host, board, second):
    camera = Camera(host, board)
    sizes = camera.board.size, second
    streams = " ".join(f"-s role=viewfinder,width={w},height={h},pixelformat=NV12" for w, h in sizes)
    output = camera.session(f"cam -c1 -C12 {streams} --file=frame-#.bin").stdout
    pairs = re.findall(r"stream\d seq: (\d+) .*stream\d seq: (\d+)", output)
    assert len(pairs) == 12 and all(a == b for a, b in pairs), output

    def thumbnail(stream, size):
        data = np.fromfile(camera.scratch / f"frame-cam0-stream{stream}-{pairs[-1][0]}.bin", np.uint8)
        width, height = size
        luma = data[:len(data) * 2 // 3].reshape(height, -1)[:, :width]
        return luma.reshape(30, height // 30, 40, width // 40).mean(axis=(1, 3))

    large, small = (thumbnail(*stream) for stream in enumerate(sizes))
    assert large.std() > 5
    assert np.abs(large - small).mean() < 1.5


@rkisp1_boards
@needs_arm64
def test_raw_frames_bypass_the_isp(host, board):
    camera = Camera(host, board)
    camera.session("cam -c1 -C8 -s role=raw,width=640,height=480,pixelformat=SRGGB10 --file=raw.bin",
                   "--light", "3000")
    raw = np.fromfile(camera.scratch / "raw.bin", "<u2").reshape(8, 240, 2, 320, 2)
    (red, green), (_, blue) = raw[-1, 110:130, :, 150:170].mean(axis=(0, 2)) - 64
    assert (red / green, blue / green) == pytest.approx((0.83, 0.47), abs=0.03)


def test_ipu3_captures_raw_frames_beside_developed_ones(host):
    camera = Camera(host, "ipu3-imx258")
    camera.session("cam -c1 -C8 -s role=viewfinder,width=640,height=480 "
                   "-s role=raw,width=1048,height=780 --file=frame-#.bin", "--light", "3000")
    lines = np.fromfile(max(camera.scratch.glob("frame-cam0-stream1-*")), np.uint8).reshape(780, -1, 32)
    # The middle block of each line has 25 samples of the card, and starts at an even pixel.
    bits = np.unpackbits(lines[370:410, 20], axis=1, bitorder="little")[:, :240]
    samples = bits.reshape(20, 2, 12, 2, 10) @ (1 << np.arange(10))
    sites = np.sort(samples.mean(axis=(0, 2)).ravel() - 64)
    assert sites / sites[-1] == pytest.approx([0.42, 0.86, 1, 1], abs=0.04)


@pytest.mark.parametrize("board, passes", [
    ("rk3399-imx219", 8), ("imx8mp-imx219", 6), ("ipu3-imx258", 5)])
@long_running
def test_lc_compliance_passes(host, board, passes):
    """V4L2_EMU_LC_FILTER='*' runs all of it, which takes long at the sensors' full sizes."""
    tests = os.environ.get("V4L2_EMU_LC_FILTER", "*UnbalancedStop/*_5:*/Viewfinder*_5")
    output = Camera(host, board).session(f"""
        lc-compliance -f '{tests}' -c "$(cam -l | sed -n 's/^1: .*(\\(.*\\))$/\\1/p')"
        """, timeout=7200).stdout
    print(output)
    assert "FAILED" not in output
    assert output.count("[       OK ]") >= passes


def test_status_and_the_plot_say_what_the_algorithms_did(host):
    camera = Camera(host, "ipu3-imx258")
    camera.stream(20, (3000, DARK), meanwhile="wait $!; v4l2-emu ctl status >status.txt; exit")
    sensor = camera.records("ipu3-cio2 0")[-1]["sensor"]
    gains = camera.records("ipu3-imgu 0 output")[-1]["blocks"]["gains"]
    status = (camera.scratch / "status.txt").read_text()
    assert f"      exposure {sensor['exposure']:.5g}\n" in status
    assert "      gains " + " ".join(f"{gain:.5g}" for gain in gains) in status
    named = re.findall(r": (.*) is enabled but not modelled", camera.result.stderr)
    assert named and len(named) == len(set(named))

    plot = xml.fromstring(host.run(camera.program, "plot", "trace.json").stdout)
    assert {"Exposure time, ms", "Gain", "Colour gains"} <= {item.text for item in plot}
    *_, red, green, blue = ([float(point.split(",")[1]) for point in line.get("points").split()]
                            for line in plot.findall("{*}polyline"))
    assert len(blue) == 20
    assert (green[-1] - blue[-1]) / (green[-1] - red[-1]) == pytest.approx(
        (gains[2] - gains[1]) / (gains[0] - gains[1]), rel=0.1)


@pytest.mark.parametrize("trace, message", [
    ("", "records no exposure"), ('{"ioctl": "VIDIOC_DQBUF"}\nnonsense\n', "trace.json:2: "),
    ('{"frame": {"sequence": "x"}}\n', "trace.json:1: ")])
def test_plot_refuses_what_it_cannot_draw(host, trace, message):
    (host.scratch / "trace.json").write_text(trace)
    result = host.run("v4l2-emu", "plot", "trace.json", check=False)
    assert (result.returncode, result.stdout) == (1, "") and message in result.stderr
