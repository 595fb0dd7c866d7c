"""The table "Sample Pipeline Configuration" of the specification, row by row."""

import re

import pytest
import v4l2
from harness import board_file
from harness.media_ctl import configure, topology

CODE = "SGRBG8_1X8"
CODE_VALUE = 0x3002

# The sinks start at 640x480, from which the frontend trims its border.
COLUMNS = [("Sensor", 0, "fmt"), ("Frontend", 0, "fmt"), ("Frontend", 1, "fmt"),
           ("Scaler", 0, "fmt"), ("Scaler", 0, "compose"), ("Scaler", 1, "fmt")]
TABLE = [
    ["2048x1536", "640x480", "638x478", "640x480", "640x480", "640x480"],
    ["2048x1536", "2048x1536", "2046x1534", "640x480", "640x480", "640x480"],
    ["2048x1536", "2048x1536", "2046x1534", "2046x1534", "2046x1534", "2046x1534"],
    ["2048x1536", "2048x1536", "2046x1534", "2046x1534", "1280x960", "1280x960"],
]
STEPS = [("Frontend", 0, "fmt", "2048x1536"), ("Scaler", 0, "fmt", "2046x1534"),
         ("Scaler", 0, "compose", "1280x960")]


class Sample:
    """A board with its form of the table."""

    def __init__(self, board, columns, steps):
        self.board, self.columns, self.steps = board, columns, steps
        self.rows = [[notation(column[2], size) for column, size in zip(COLUMNS, row)
                      if column in columns] for row in TABLE]

    def read(self, emu, **options):
        entities = topology(emu, **options)
        return [entities[name].pads[pad, 0][kind].removesuffix("@1/15")
                for name, pad, kind in self.columns]


def notation(kind, size):
    return f"{CODE}/{size}" if kind == "fmt" else f"(0,0)/{size}"


def setting(name, pad, kind, size):
    return f'"{name}":{pad} [{kind}:{notation(kind, size)}]'


def v4l2_ctl_option(verb, pad, kind, size):
    width, height = size.split("x")
    what, which = (("fmt", f"code={CODE_VALUE}") if kind == "fmt" else
                   ("selection", f"target={kind}"))
    return f"--{verb}-subdev-{what}=pad={pad},{which},width={width},height={height}"


CURRENT = Sample("scaler-pipeline", COLUMNS, STEPS)
OLDER = Sample(board_file("older-scaler"), [c for c in COLUMNS if c[2] == "fmt"],
               [*STEPS[:2], ("Scaler", 1, "fmt", "1280x960")])
both_forms = pytest.mark.parametrize("sample", [CURRENT, OLDER], ids=["compose", "older"])


@both_forms
@pytest.mark.parametrize("tools", ["debian13", "host"])
def test_media_ctl_sets_each_active_row(emulate, sample, tools):
    emu = emulate(sample.board)
    assert sample.read(emu, tools=tools) == sample.rows[0]
    for step, row in zip(sample.steps, sample.rows[1:]):
        configure(emu, setting(*step), tools=tools)
        assert sample.read(emu, tools=tools) == row


@both_forms
def test_v4l2_ctl_sets_each_active_row(emulate, sample):
    emu = emulate(sample.board)
    for (name, *step), row in zip(sample.steps, sample.rows[1:]):
        emu.run("v4l2-ctl", "-d", emu.node(name), v4l2_ctl_option("set", *step))
        assert sample.read(emu) == row
    shown = emu.run("v4l2-ctl", "-d", emu.node("Scaler"), "--get-subdev-fmt", "1").stdout
    assert re.search(r"Width/Height +: 1280/960\n.*MEDIA_BUS_FMT_SGRBG8_1X8", shown)


def test_media_ctl_tries_each_row_and_leaves_active_alone(emulate):
    """TRY state ends with the process, and media-ctl prints before it sets. But a source's size
    cannot be set, so the answer to such a request shows what was propagated to it."""
    emu = emulate(CURRENT.board)
    for count, source, size in [(1, "Frontend", "2046x1534"), (2, "Scaler", "2046x1534"),
                                (3, "Scaler", "1280x960")]:
        steps = STEPS[:count]
        answers = configure(emu, *(setting(*step) for step in steps),
                            setting(source, 1, "fmt", "32x32"), flags=["-W", "try"])
        assert answers[:count + 1] == [
            *(notation(*step[2:]).replace(f"{CODE}/", f"{CODE} ") for step in steps),
            f"{CODE} {size}"]
    assert CURRENT.read(emu) == CURRENT.rows[0]


def test_v4l2_ctl_tries_a_compose_against_its_own_tried_format(emulate):
    emu = emulate(CURRENT.board)

    def tried(*steps):
        options = [v4l2_ctl_option("try", *step[1:]) for step in steps]
        return emu.run("v4l2-ctl", "-d", emu.node("Scaler"), *options).stdout

    assert "compose, Left 0, Top 0, Width 1280, Height 960" in tried(*STEPS[1:])
    # A new file starts at the default again, and this scaler does not enlarge.
    assert "compose, Left 0, Top 0, Width 640, Height 480" in tried(STEPS[2])
    assert CURRENT.read(emu) == CURRENT.rows[0]


def try_rows(nodes, columns, steps, code):
    """Takes the steps as TRY, and returns every row as the same files then read it."""
    files = {name: v4l2.Device(path) for name, path in nodes.items()}

    def cell(name, pad, kind):
        if kind == "fmt":
            got = files[name].ioctl(v4l2.SUBDEV_G_FMT, which=v4l2.TRY, pad=pad).format
            return f"{got.code}/{got.width}x{got.height}"
        got = files[name].ioctl(v4l2.SUBDEV_G_SELECTION, which=v4l2.TRY, pad=pad,
                                target=v4l2.COMPOSE).r
        return f"({got.left},{got.top})/{got.width}x{got.height}"

    rows = [[cell(*column) for column in columns]]
    for name, pad, kind, size in steps:
        width, height = map(int, size.split("x"))
        if kind == "fmt":
            files[name].ioctl(v4l2.SUBDEV_S_FMT, which=v4l2.TRY, pad=pad,
                              format=v4l2.BusFormat(width, height, code))
        else:
            files[name].ioctl(v4l2.SUBDEV_S_SELECTION, which=v4l2.TRY, pad=pad,
                              target=v4l2.COMPOSE, r=v4l2.Rect(0, 0, width, height))
        rows.append([cell(*column) for column in columns])
    return rows


@both_forms
def test_every_cell_holds_for_try(emulate, sample):
    emu = emulate(sample.board)
    nodes = {name: emu.node(name) for name in ("Sensor", "Frontend", "Scaler")}
    rows = emu.call(try_rows, nodes, sample.columns, sample.steps, CODE_VALUE)
    assert rows == [[cell.replace(CODE, str(CODE_VALUE)) for cell in row] for row in sample.rows]
    assert sample.read(emu) == sample.rows[0]


def test_a_sink_format_resets_the_older_scaler_which_has_no_compose(emulate):
    emu = emulate(OLDER.board)
    configure(emu, *(setting(*step) for step in OLDER.steps), setting(*OLDER.steps[1]))
    assert OLDER.read(emu) == OLDER.rows[2]
    assert "compose" not in topology(emu)["Scaler"].pads[0, 0]
