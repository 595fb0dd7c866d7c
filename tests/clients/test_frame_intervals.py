"""A sensor's frame intervals work, and v4l2-compliance fails them only as docs/ioctls.md says."""

import re

import pytest
from harness.compliance import INTERVALS, complaints


@pytest.fixture
def sensor(emulate, scratch):
    (scratch / "rates.textproto").write_text(
        'entity { name: "S" sensor { mode { format: "Y8_1X8/64x48" fps: [30, 15] } } }')
    return emulate(scratch / "rates.textproto")


def test_frame_intervals_are_listed_and_set(sensor):
    def v4l2_ctl(*words):
        return sensor.run("v4l2-ctl", "-d", sensor.node("S"), *words).stdout

    listed = v4l2_ctl("--list-subdev-frameintervals", "pad=0,width=64,height=48,code=0x2001")
    assert re.findall(r"\((\S+) fps\)", listed) == ["30.000", "15.000"]
    sensor.run("media-ctl", "-d", sensor.media, "-V", '"S":0 [fmt:Y8_1X8/64x48@1/14]')
    assert "15.000" in v4l2_ctl("--get-subdev-fps", "0")


def test_compliance_finds_nothing_but_its_own_two_faults(sensor):
    report = sensor.run("v4l2-compliance", "-m", sensor.media, check=False).stdout
    assert complaints(report) == INTERVALS
    assert "Active VIDIOC_SUBDEV_G/S_FRAME_INTERVAL: OK\n" in report
