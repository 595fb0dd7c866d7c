"""`clone --active` on running boards. test_drivers.py tries it on real drivers."""

import re
import signal

import pytest
from harness import BINARY, shipped_boards
from waiting import until

pytestmark = pytest.mark.front_ends("run")
SENSOR = "imx219 10-0010"


def on_sensor(emu, *arguments):
    return emu.run("v4l2-ctl", "-d", emu.node(SENSOR), *arguments).stdout


def state(emu):
    return emu.run("media-ctl", "-d", emu.media, "-p").stdout + on_sensor(emu, "--list-ctrls")


@pytest.fixture
def camera(emulate):
    """Its sensor is far from its defaults, with a flip that its code does not show yet."""
    emu = emulate("rpi-imx219", flags=["--strict", "--quiet"])
    on_sensor(emu, "--set-subdev-fmt", "pad=0,width=1920,height=1080,code=0x3014")
    on_sensor(emu, "--set-ctrl=vertical_blanking=5000,horizontal_flip=1,analogue_gain=77")
    on_sensor(emu, "--set-ctrl=exposure=6000")
    return emu


def clone(emu, scratch):
    path = scratch / "clone.textproto"
    path.write_text(emu.run(BINARY, "clone", "--active", emu.media).stdout)
    return path


def test_it_puts_the_state_back(camera, scratch):
    before = state(camera)
    clone(camera, scratch)
    assert state(camera) == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_puts_the_state_back_when_it_is_interrupted(camera, number):
    before = state(camera)
    camera.ctl("delay", SENSOR, "S_EXT_CTRLS", 20)
    cloning = camera.start(BINARY, "clone", "--active", camera.media)
    until(lambda: state(camera) != before)
    cloning.signal(number)
    assert cloning.wait(check=False).returncode == -number
    assert cloning.stdout == "" and "are set back" in cloning.stderr
    assert state(camera) == before


def test_it_says_so_if_the_state_does_not_go_back(camera):
    camera.ctl("fail", SENSOR, "S_EXT_CTRLS", "EIO", "--after", 10)
    result = camera.run(BINARY, "clone", "--active", camera.media, check=False)
    assert result.returncode == 1 and f'"{SENSOR}" did not go back' in result.stderr


def test_it_refuses_a_device_that_streams(emulate):
    emu = emulate("rpi-imx219")
    emu.start("v4l2-ctl", "-d", emu.node("unicam-image"), "--stream-mmap")
    until(lambda: "grabbed" in on_sensor(emu, "--list-ctrls"))
    before = state(emu)
    result = emu.run(BINARY, "clone", "--active", emu.media, check=False)
    assert result.returncode == 1 and "is streaming" in result.stderr
    assert state(emu) == before


def test_it_refuses_a_node_that_has_buffers(emulate):
    emu = emulate("scaler-pipeline")
    emu.start_python("""
        node = v4l2.Device("/dev/video0")
        node.ioctl(v4l2.REQBUFS, count=1, type=v4l2.CAPTURE, memory=v4l2.MMAP)
        print("ready")
        signal.pause()""").wait_for("ready")
    result = emu.run(BINARY, "clone", "--active", emu.media, check=False)
    assert result.returncode == 1 and "(/dev/video0) is streaming or has buffers" in result.stderr


def test_ranges_follow_the_mode_and_the_blanking_and_the_code_the_flips(camera, emulate, scratch):
    emu = emulate(clone(camera, scratch))
    on_sensor(emu, "--set-ctrl=vertical_flip=1")
    assert "SGBRG10_1X10" in on_sensor(emu, "--list-subdev-mbus-codes", "0")
    on_sensor(emu, "--set-subdev-fmt", "pad=0,width=640,height=480,code=0x300e")
    on_sensor(emu, "--set-ctrl=vertical_blanking=1000")
    controls = on_sensor(emu, "--list-ctrls")
    # The driver's lines are 3448 pixels long, and it leaves 4 lines of a frame unexposed.
    assert re.search(rf"horizontal_blanking .* min={3448 - 640} ", controls)
    assert re.search(rf"exposure .* max={480 + 1000 - 4} ", controls)
    assert "Left 1008, Top 760, Width 1280, Height 960" in on_sensor(
        emu, "--get-subdev-selection", "pad=0,target=crop")


@pytest.mark.parametrize("board", shipped_boards())
def test_a_board_prints_the_same_once_cloned(emulate, scratch, board):
    def printed(emu):
        return emu.run("media-ctl", "-d", emu.media, "-p").stdout

    original = emulate(board, flags=["--quiet"])
    text = printed(original)
    assert printed(emulate(clone(original, scratch))) == text
    assert printed(original) == text
