"""What must hold on every shipped board, and on one that has every kind of entity."""

import re
from pathlib import Path

import pytest
from harness import board_file, shipped_boards
from harness.compliance import EXPECTED, complaints
from harness.media_ctl import topology

pytestmark = pytest.mark.parametrize(
    "board", [*shipped_boards(), pytest.param(board_file("everything"), id="everything")])


def subdevices(entities):
    return [entity for entity in entities.values() if "v4l-subdev" in (entity.node or "")]


def test_media_and_subdevice_nodes_pass_v4l2_compliance(emulate, board):
    emu = emulate(board)
    pad_counts = {entity.node: entity.pad_count for entity in subdevices(topology(emu))}
    of_companions = 2 if board == "ipu3-imx258" else 0
    assert pad_counts.keys() <= set(emu.nodes("v4l-subdev"))
    assert len(pad_counts) + of_companions == len(emu.nodes("v4l-subdev"))
    # Given a sub-device alone, the tool tests its pads only if sysfs leads to the media node,
    # which on CUSE it does not. -m also walks the video nodes, which the streaming tests judge.
    result = emu.run("v4l2-compliance", "-m", emu.media, check=False)
    assert result.stdout.startswith("v4l2-compliance 1.30.1"), str(result)
    reports = dict(re.findall(r"^Compliance test for .*?device (\S+):$(.*?^Total for .*?$)",
                              result.stdout, re.MULTILINE | re.DOTALL))
    faults = set()
    for node, pads in {emu.media: 0, **pad_counts}.items():
        assert node in reports, str(result)
        faults |= complaints(reports[node])
        assert complaints(reports[node]) or reports[node].endswith("Failed: 0, Warnings: 0")
        assert reports[node].count("Sub-Device ioctls (") == pads, reports[node]
    assert faults == EXPECTED.get(Path(board).stem, set())


def test_the_hosts_older_tools_see_the_same_board(emulate, board):
    """Debian 12 has v4l-utils 1.22.1, which knows nothing of streams."""
    emu = emulate(board)
    current, older = topology(emu), topology(emu, tools="host")
    assert older.keys() == current.keys() and current
    for name, entity in current.items():
        assert (older[name].node, older[name].links) == (entity.node, entity.links)
        for (pad, stream), properties in entity.pads.items():
            if stream == 0:
                # The older tool has no name for the metadata codes.
                unnamed = {"fmt": re.sub(r"^META_\d+", "unknown", properties["fmt"])}
                assert older[name].pads[pad, 0] in (properties, properties | unnamed)

    def controls(node, tools):
        listing = emu.run("v4l2-ctl", "-d", node, "--list-ctrls-menus", tools=tools).stdout
        # The older tool reads an array of integers as if it were one, and so cannot list it.
        return re.findall(r"(\w+) (0x[0-9a-f]{8}) (?!\(int\).* dims=)", listing)

    for entity in subdevices(current):
        assert controls(entity.node, "host") == controls(entity.node, "debian13")
