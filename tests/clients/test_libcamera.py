"""libcamera 0.4.0's simple pipeline and software ISP, unmodified, on ipu6-ov2740."""

import re

import landscape
import numpy as np
import pytest
from harness import UNPRIVILEGED, copy_program

# The sensor's longest exposure at a gain of 1, which takes the scene's white to full scale.
FULL_EXPOSURE, UNITY_GAIN = 1102, 128
# libcamera holds the mean signal at 0.4 of full scale, give or take 0.04 and the coarseness of its
# five bins. The scene's mean is 0.345, so it needs about 1.16 times the light of the defaults.
SETTLED_LIGHT = pytest.approx(1.2, abs=0.2)
# On a loaded machine, libcamera 0.4.0's ISP thread can outrun its IPA thread in the first 16
# frames. It then reads an exposure that it has not stored yet, and aborts with this.
LOST_RACE = "T libcamera::ControlValue::get() const [with T = int;"


class Camera:
    """Runs `cam` as a user without privileges. The sensor's controls last from run to run."""

    def __init__(self, host, exposure, gain):
        self._host = host
        self.controls = exposure, gain
        copy_program(host.scratch)
        landscape.save(host.scratch / "scene.png")

    def run(self, frames, options=""):
        script = """
            test "$(id -u)" != 0
            v4l2-ctl -d /dev/v4l-subdev1 -c exposure={},analogue_gain={}
            cam -c1 -C{} -s pixelformat=BGR888 {}
            v4l2-ctl -d /dev/v4l-subdev1 -C exposure,analogue_gain
        """.format(*self.controls, frames, options)
        for _ in range(5):
            result = self._host.run(
                "bin/v4l2-emu", "run", "-b", "ipu6-ov2740", "--scene", "scene.png", "--unpaced",
                "--", "sh", "-ec", script, user=UNPRIVILEGED, check=False)
            if LOST_RACE not in str(result):
                break
        output = result.stdout
        assert result.returncode == 0, str(result)
        assert output.count(" seq: ") == frames, output
        self.controls = tuple(map(int, re.findall(r"^(?:exposure|\w+_gain): (\d+)", output, re.M)))

    def settle(self):
        """Streams until auto-exposure leaves the controls alone for a whole run."""
        history = []
        while history[-1:] != [self.controls]:
            assert len(history) < 12, f"auto-exposure does not settle: {history}"
            history.append(self.controls)
            self.run(30)

    def picture(self):
        """An early frame, as RGB. The ISP's first few are black, until it has statistics."""
        self.run(8, "--file=picture.ppm")
        _, size, _, pixels = (self._host.scratch / "picture.ppm").read_bytes().split(b"\n", 3)
        width, height = map(int, size.split())
        return np.frombuffer(pixels, np.uint8).reshape(height, width, 3)


def patch(picture, name):
    """The mean colour of the middle of a patch of the chart."""
    x, y = landscape.patch_centre(name)
    x, y = x * picture.shape[1] // landscape.WIDTH, y * picture.shape[0] // landscape.HEIGHT
    return picture[y - 20:y + 20, x - 20:x + 20].mean(axis=(0, 1))


def developed(colour, light):
    """A colour of the scene, off the sRGB curve, exposed, and on the ISP's gamma of 0.5."""
    linear = ((np.array(colour) / 255 + 0.055) / 1.055) ** 2.4
    return 255 * np.minimum(linear * light, 1) ** 0.5


@pytest.mark.parametrize("exposure, gain, first_grey", [
    pytest.param(FULL_EXPOSURE // 8, UNITY_GAIN, range(20, 90), id="dark"),
    pytest.param(FULL_EXPOSURE, UNITY_GAIN * 8, range(240, 256), id="bright"),
])
def test_auto_exposure_converges_on_a_true_picture(host, exposure, gain, first_grey):
    camera = Camera(host, exposure, gain)
    assert int(patch(camera.picture(), "grey")[1]) in first_grey

    camera.settle()
    exposure, gain = camera.controls
    light = exposure / FULL_EXPOSURE * gain / UNITY_GAIN
    assert light == SETTLED_LIGHT
    assert exposure == FULL_EXPOSURE  # It uses gain only when exposure is not enough.

    picture = camera.picture()
    assert camera.controls == (exposure, gain)
    for name, colour in landscape.PATCHES.items():
        assert patch(picture, name) == pytest.approx(developed(colour, light), abs=12), name


def camera_ids(emu):
    return sorted(re.findall(r"^\d+: .*\((.*)\)$", emu.run("cam", "-l").stdout, re.MULTILINE))


@pytest.mark.front_ends("run", "attach")
def test_each_of_two_boards_is_a_camera_with_an_id_that_lasts(emulate):
    emu = emulate("ipu6-ov2740", "ipu6-ov2740", flags=["--unpaced"])
    ids = [f"platform/intel-ipu6.{board}/14-0036 ov2740" for board in (0, 1)]
    assert camera_ids(emu) == ids
    output = emu.run("cam", "-c", ids[1], "-C2").stdout
    assert output.count(" seq: ") == 2, output


@pytest.mark.front_ends("run")
def test_like_sensors_on_one_board_have_ids_of_their_own(emulate):
    assert camera_ids(emulate("fpdlink-ub960")) == [
        f"platform/j721e-csi2rx.0/{bus}-003c ov5640" for bus in (5, 6, 7, 8)]
