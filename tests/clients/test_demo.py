"""The session that ./dev demo shows."""

import numpy
import pytest
from harness import ROOT


@pytest.mark.front_ends("run")
def test_the_demo_explains_epipe_then_saves_colour_bars(emulate, host, scratch):
    emu = emulate("scaler-pipeline")
    shown = emu.run(ROOT / "scripts/demo", tools="host")
    assert "EPIPE" in emu.log and "try: media-ctl -V" in emu.log
    assert "1280/960" in shown.stdout

    host.run("ffmpeg", "-i", "picture.png", "-f", "rawvideo", "-pix_fmt", "rgb24", "picture.rgb")
    picture = numpy.fromfile(scratch / "picture.rgb", numpy.uint8).reshape(960, 1280, 3)
    bars = ["".join(name for name, lit in zip("rgb", pixel > 128) if lit)
            for pixel in picture[240, 80::160]]
    assert bars == ["rgb", "rg", "gb", "g", "rb", "r", "b", ""]
