"""The light on a scene, and what a sensor's optics make of it."""

import json

import numpy as np
import pytest
from harness import BINARY, ROOT, streaming

pytestmark = pytest.mark.front_ends("run")

WIDTH, HEIGHT = 320, 240
# The chart's levels, in linear light.
CARD, GROUND, ON, OFF = (((value / 255 + 0.055) / 1.055) ** 2.4 for value in (118, 100, 170, 60))
# The red, green, blue, yellow, magenta and cyan patches, by column and row.
PATCHES = {(3, 3): (1, 0, 0), (4, 3): (0, 1, 0), (5, 3): (0, 0, 1),
           (4, 6): (1, 1, 0), (5, 6): (1, 0, 1), (6, 6): (0, 1, 1)}


def write_camera(scratch, optics):
    board = scratch / "camera.textproto"
    board.write_text(f"""
        entity {{
          name: "Sensor"
          sensor {{
            mode {{ format: "SRGGB12_1X12/{WIDTH}x{HEIGHT}" }} black_level: 4096
            optics {{ {optics} }}
          }}
          control {{ name: "exposure" min: 1 max: 4000 default: 1000 }}
          control {{ name: "analogue_gain" min: 16 max: 256 default: 16 }}
        }}
        entity {{ name: "Capture" capture {{ format: "RG12/{WIDTH}x{HEIGHT}" }} }}
        link {{ from: "Sensor:0" to: "Capture:0" immutable: true }}""")
    return board


@pytest.fixture
def camera(emulate, scratch):
    return lambda optics, *flags: emulate(write_camera(scratch, optics),
                                          flags=["--unpaced", "--scene", "chart", *flags])


def frames(emu, count=1):
    """Above black, from 0 to 1, with one pixel of red, green and blue for each 2x2."""
    data = streaming.capture(emu, emu.node("Capture"), count=count)
    raw = (np.frombuffer(data, "<u2").reshape(count, HEIGHT, WIDTH) - 256.0) / (4095 - 256)
    return np.stack([raw[:, ::2, ::2], raw[:, ::2, 1::2], raw[:, 1::2, 1::2]], axis=-1)


def cell(picture, column, row):
    """The mean of the middle of one of the chart's 10x10 cells."""
    left, top = column * WIDTH // 20, row * HEIGHT // 20
    return picture[top + 2:top + 10, left + 2:left + 14].mean(axis=(0, 1))


def card(picture):
    return (cell(picture, 4, 4) + cell(picture, 5, 5)) / 2


def hue(colour):
    red, green, blue = colour
    return np.degrees(np.arctan2(np.sqrt(3) * (green - blue), 2 * red - green - blue))


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "configs/optics").iterdir()))
def test_built_in_optics_have_a_cast_that_white_balance_can_remove(camera, name):
    emu = camera(f'like: "{name}"')
    casts = {}
    for kelvin in 3000, 6500:
        emu.ctl("light", str(kelvin))
        picture = frames(emu)[0]
        grey = card(picture)
        casts[kelvin] = grey / grey[1]
        assert grey[1] == pytest.approx(CARD, rel=0.07)
        assert 0.3 < casts[kelvin].min() < 0.6
        assert cell(picture, 0, 0)[1] < GROUND
        for place, colour in PATCHES.items():
            error = (hue(cell(picture, *place) / grey) - hue(colour) + 180) % 360 - 180
            # Raspberry Pi's tuning has a matrix for the crosstalk, which the others lack.
            assert abs(error) < (30 if name.endswith(("vc4", "pisp")) else 10), place
    assert casts[3000][0] > 1.4 * casts[6500][0] and casts[6500][2] > 1.4 * casts[3000][2]


def test_the_figures_of_a_board_are_what_undoes_its_faults(camera):
    matrix = np.array([[2.1, -0.7, -0.4], [-0.6, 2.5, -0.9], [-0.2, -0.6, 1.8]])
    emu = camera(f"""
        response {{ kelvin: 5000 red: 0.6 blue: 0.7 correction: {matrix.flatten().tolist()} }}
        shading {{ columns: 2 unit: 1024 green: [1024, 2048, 1024, 2048]
                   red: [1024, 1024, 1536, 1536] }}""", "--light", "5000,2")
    x, y = np.meshgrid((np.arange(WIDTH // 2) + 0.5) / (WIDTH // 2),
                       (np.arange(HEIGHT // 2) + 0.5) / (HEIGHT // 2))
    corrected = frames(emu)[0] * np.dstack([1 + y / 2, 1 + x, 1 + x]) / [0.6, 1, 0.7] @ matrix.T / 2
    for corner in (0, 0), (9, 0), (0, 9), (9, 9):
        assert cell(corrected, *corner) == pytest.approx([GROUND] * 3, abs=0.002)
    for place, colour in PATCHES.items():
        assert cell(corrected, *place) == pytest.approx(np.where(colour, ON, OFF), abs=0.003)


def test_noise_is_the_same_on_each_run_and_grows_with_gain(camera):
    emu = camera("noise { full_well: 4000 read_noise: 0 }")
    first = frames(emu, 3)
    assert np.array_equal(first, frames(camera("noise { full_well: 4000 read_noise: 0 }"), 3))
    assert not np.array_equal(first[0], first[1])
    assert first[:, :30].std() == pytest.approx(np.sqrt(GROUND / 4000), rel=0.05)
    emu.run("v4l2-ctl", "-d", emu.node("Sensor"), "-c", "exposure=250,analogue_gain=64")
    assert frames(emu, 3)[:, :30].std() == pytest.approx(2 * np.sqrt(GROUND / 4000), rel=0.05)


def test_a_scenario_changes_the_light_at_its_frame_and_reset_restores_it(camera, scratch):
    (scratch / "dusk.textproto").write_text("""step {
        at_frame { entity: "Capture" frame: 2 } action { light { brightness: 0.25 } } }""")
    emu = camera("", "--light", "6500,2", "--scenario", str(scratch / "dusk.textproto"))
    levels = [card(picture)[1] / CARD for picture in frames(emu, 4)]
    assert levels == pytest.approx([2, 2, 0.25, 0.25], rel=0.01)
    assert "light: 6500 K, brightness 0.25" in emu.ctl("status").stdout
    emu.ctl("reset")
    status = json.loads(emu.ctl("status", "--json").stdout)
    assert status["boards"][0]["entities"][0]["light"] == {"kelvin": 6500, "brightness": 2}


def test_a_warm_light_tints_the_ideal_webcam(emulate):
    emu = emulate("webcam", flags=["--unpaced", "--scene", "chart", "--light", "3000"])
    frame = streaming.capture(emu, emu.nodes("video")[0], "-v", "width=640,height=480,pixelformat=RGB3")
    red, green, blue = np.frombuffer(frame, np.uint8).reshape(480, 640, 3)[240, 320]
    assert red > green + 20 > blue + 40


@pytest.mark.parametrize("light, words", [
    ("warm", "is not KELVIN[,BRIGHTNESS]"), ("500", "from 1000 to 40000 kelvin"),
    ("3000,-1", "brightness is from 0 to 1000")])
def test_a_bad_light_is_refused(host, light, words):
    for command in ["run", "--light", light, "--", "true"], ["ctl", "light", light]:
        result = host.run(BINARY, *command, check=False)
        assert result.returncode != 0 and words in result.stderr


@pytest.mark.parametrize("optics, words", [
    ('like: "imx219-vc5"', 'did you mean "imx219-vc4"'),
    ("response { correction: [1, 0, 0] }", "9 numbers, not 3"),
    ("response { correction: [1, 1, 1, 1, 1, 1, 1, 1, 1] }", "has no inverse"),
    ("response { kelvin: 5000 } response { kelvin: 3000 }", "needs a higher kelvin"),
    ("shading { red: [1, 2] }", "green needs at least two gains"),
    ("shading { columns: 2 green: [1, 2, 1] }", "not two or more rows of 2")])
def test_bad_optics_are_refused_at_their_place(host, scratch, optics, words):
    result = host.run(BINARY, "check", write_camera(scratch, optics), check=False)
    assert result.returncode != 0 and words in result.stderr and "camera.textproto:6:" in result.stderr
