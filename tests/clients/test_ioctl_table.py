"""The manual's table of ioctls is that of the program."""

import re

from harness import ROOT


def test_the_manual_lists_exactly_the_ioctls_that_are_served():
    rows = "".join(path.read_text() for path in (ROOT / "emulator/ioctl").glob("*_rows.cc"))
    served = set(re.findall(r"ROW\((?:VIDIOC|MEDIA_IOC)_(\w+)", rows))
    table = (ROOT / "docs/ioctls.md").read_text().split("\nNot served")[0]
    cells = [line.split("|")[2] for line in table.splitlines() if line.startswith("| ")]
    assert len(served) > 70
    assert set(re.findall(r"`(\w+)`", "".join(cells))) == served
