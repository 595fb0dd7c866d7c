"""The outputs of `media-ctl -p` in tests/dumps."""

from harness import ROOT

DUMPS = ROOT / "tests/dumps"


def disagreeing(scratch):
    """A copy of streams.txt in which the ends of one link differ in size."""
    dump = scratch / "dump"
    dump.write_text((DUMPS / "streams.txt").read_text().replace("/640x480", "/800x600", 1))
    return dump
