"""--sensor puts any sensor part on a board. test_drivers.py compares the parts with their drivers."""

import re
import subprocess

import pytest
from harness import BINARY, TIMEOUT
from harness.media_ctl import topology
from harness.streaming import capture

pytestmark = pytest.mark.front_ends("run")


def program(*words, **options):
    return subprocess.run([BINARY, *words], capture_output=True, text=True, timeout=TIMEOUT,
                          check=False, **options)


SENSORS = [line.split()[0] for line in program("boards", "sensors").stdout.splitlines()]


def assert_streams(emu, name):
    size = re.search(r"/(\d+)x(\d+)", topology(emu)[name].pads[0, 0]["fmt"])
    frame = capture(emu, emu.node("unicam-image"))
    assert len(frame) >= int(size[1]) * int(size[2]) and len(set(frame[::101])) > 4
    assert "fails" not in emu.log


def test_the_sensors_are_listed():
    assert len(SENSORS) >= 20 and {"imx219", "ov5640", "imx327"} <= set(SENSORS)


@pytest.mark.parametrize("part", SENSORS)
def test_every_sensor_streams_on_unicam(emulate, part):
    emu = emulate("rpi-imx219", flags=["--unpaced", "--sensor", part])
    [name] = [name for name in topology(emu) if re.fullmatch(rf"{part} 10-00\w\w", name)]
    assert_streams(emu, name)


def test_the_strict_board_starts_at_power_on_and_its_setup_follows_the_sensor(emulate):
    emu = emulate("rpi-imx219", flags=["--unpaced", "--strict", "--sensor", "ov9281"])
    assert topology(emu)["unicam"].pads[0, 0]["fmt"] == "UYVY8_1X16/640x480"
    emu.run("sh", "-ec", program("boards", "rpi-imx219", "--sensor", "ov9281", "--setup").stdout)
    assert topology(emu)["unicam"].pads[0, 0]["fmt"] == "Y10_1X10/1280x720"
    assert_streams(emu, "ov9281 10-0060")


def test_a_part_in_a_file_can_rename_another(emulate, scratch):
    (scratch / "mine.textproto").write_text('part: "ov5647" name: "mine 0-0042"')
    emu = emulate("rpi-imx219", flags=["--unpaced", "--sensor", str(scratch / "mine.textproto")])
    assert_streams(emu, "mine 10-0042")


def test_a_plain_node_converts_a_raw_sensor(emulate):
    emu = emulate("webcam", flags=["--unpaced", "--sensor", "imx290"])
    frame = capture(emu, "/dev/video0")
    assert len(frame) == 1280 * 720 * 2 and len(set(frame)) > 8


@pytest.mark.parametrize("board, part, reason", [
    ("ipu6-ov2740", "ov9282", r"ov9282 does not fit ipu6-ov2740 in any mode(?s:.*)Y10_1X10"),
    ("hdmi-tc358743", "imx219", 'the board has no sensor for "imx219" to replace'),
    ("rpi-imx219", "tc358743", 'the part "tc358743" is not a sensor'),
    ("rpi-imx219", "ov5467", r'there is no part "ov5467".*did you mean "ov5647"'),
])
def test_a_part_that_does_not_fit_is_refused_with_the_reason(board, part, reason):
    result = program("check", board, "--sensor", part)
    assert result.returncode == 1 and re.search(reason, result.stderr), result.stderr
