"""A suggested command can be pasted, whatever the entities are called."""

import json
import re

import pytest
from harness.streaming import capture, mend

pytestmark = pytest.mark.front_ends("run")
NAMES = ["Bob's $(touch made) '", 'a "b" `touch made`', "$(touch made); a\\", "a:0->b, [1] *", "7"]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text(emulate, scratch, name):
    def quoted(suffix):
        return json.dumps(name + suffix)

    (scratch / "board.textproto").write_text(f"""
        entity {{ name: "B" sensor {{ mode {{ format: "UYVY8_1X16/320x240" }} }} }}
        entity {{ name: {quoted("")} sensor {{ mode {{ format: "UYVY8_1X16/64x48" }} }} }}
        entity {{ name: {quoted("2")} mux: true
                  pad {{ sink {{}} }} pad {{ sink {{}} }} pad {{ source {{}} }}
                  start {{ pad: 1 format: "UYVY8_1X16/32x32" }} }}
        entity {{ name: "Capture" capture {{}} }}
        link {{ from: {quoted(":0")} to: {quoted("2:0")} }}
        link {{ from: "B:0" to: {quoted("2:1")} enabled: false }}
        link {{ from: {quoted("2:2")} to: "Capture:0" }}""")
    emu = emulate(scratch / "board.textproto", flags=["--unpaced"])
    mux = re.search(r"entity (\d+): .*\(3 pads", emu.run("media-ctl", "-p").stdout)[1]
    switch = ["media-ctl", "-l", f'"B":0->{mux}:1[1]']
    assert emu.run(*switch, check=False).returncode != 0
    emu.run("sh", "-ec", re.search("^  try: (.*)$", emu.log, re.MULTILINE)[1])
    emu.run(*switch)
    assert mend(emu, "/dev/video0") > 0
    assert len(capture(emu, "/dev/video0")) == 320 * 240 * 2
    assert not (scratch / "made").exists()
