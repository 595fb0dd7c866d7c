"""import and clone, judged by the real media-ctl and v4l2-ctl."""

import re
from fractions import Fraction

import pytest
from harness import BINARY, ROOT, shipped_boards
from harness.dumps import DUMPS, disagreeing

pytestmark = pytest.mark.front_ends("run")


def printed(emu):
    return emu.run("media-ctl", "-d", emu.media, "-p").stdout


def saved(path, text):
    path.write_text(text)
    return path


def cloned(original, scratch):
    return saved(scratch / "clone", original.run(BINARY, "clone", original.media).stdout)


def stream(emu, node):
    return emu.run("v4l2-ctl", "-d", node, "--stream-mmap", "--stream-count=1",
                   "--stream-to=frame", check=False)


@pytest.mark.parametrize("board", shipped_boards())
def test_a_board_prints_the_same_once_imported_or_cloned(emulate, host, scratch, board):
    original = emulate(board)
    text = printed(original)
    imported = host.run(BINARY, "import", input=text).stdout
    clone = cloned(original, scratch)
    assert printed(original) == text
    permissive = emulate(saved(scratch / "imported", imported))
    assert printed(permissive) == text
    assert printed(emulate(clone)) == text
    assert printed(emulate(cloned(permissive, scratch))) == text


@pytest.mark.parametrize("dump", sorted(DUMPS.iterdir()), ids=lambda path: path.stem)
def test_a_dump_is_a_board_that_prints_as_the_dump(emulate, host, dump):
    assert host.run(BINARY, "check", dump).stderr == ""
    assert printed(emulate(dump)) == dump.read_text()


@pytest.mark.parametrize("dump, node, size", [
    ("streams", "video0", 640 * 480 * 2), ("streams", "video7", 320 * 240 * 2),
    ("oddities", "video0", 320 * 180 * 2), ("usb", "video0", 640 * 480 * 2)])
def test_formats_that_agree_stream(emulate, scratch, dump, node, size):
    stream(emulate(DUMPS / f"{dump}.txt", flags=["--unpaced"]), f"/dev/{node}")
    frame = (scratch / "frame").read_bytes()
    assert len(frame) == size
    assert len(set(frame[-size // 4:])) > 3, "the picture does not reach the bottom"


def test_statistics_do_not_wait_for_parameters(emulate, scratch):
    stream(emulate(DUMPS / "oddities.txt", flags=["--unpaced"]), "/dev/video1")
    assert (scratch / "frame").stat().st_size > 0


def test_formats_that_disagree_give_epipe_and_name_the_link(emulate, scratch):
    emu = emulate(disagreeing(scratch))
    result = stream(emu, "/dev/video0")
    assert "Broken pipe" in result.stdout + result.stderr
    assert re.search(r'"deser 1-0030":2\S* +SRGGB10_1X10/640x480\n +"rx":0\S* +SRGGB10_1X10/800x600',
                     emu.log)


def test_an_imported_source_follows_its_sink_and_then_takes_any_format(emulate):
    emu = emulate(DUMPS / "streams.txt")
    for pad, wanted in ((0, "Y8_1X8/100x50"), (1, "Y12_1X12/30x20")):
        emu.run("media-ctl", "-V", f'"rx":{pad} [fmt:{wanted}]')
        assert wanted in emu.run("media-ctl", "--get-v4l2", '"rx":1').stdout


def test_controls_come_from_the_list_that_v4l2_ctl_prints(emulate, host, scratch):
    def listed(emu):
        return emu.run("v4l2-ctl", "-d", emu.node("Sensor"), "--list-ctrls-menus").stdout

    original = emulate("scaler-pipeline")
    controls = saved(scratch / "controls", listed(original))
    board = host.run(BINARY, "import", "--controls", f"Sensor={controls}", input=printed(original))
    assert "exposure" in controls.read_text()
    assert listed(emulate(saved(scratch / "board", board.stdout))) == controls.read_text()


@pytest.mark.parametrize("part", sorted(
    path.stem for path in (ROOT / "configs/parts").iterdir()
    if re.search(r"^sensor\b", path.read_text(), re.M)))
def test_a_known_sensor_takes_the_controls_of_its_part(emulate, scratch, part):
    def names(emu):
        # Beside a frame interval, the horizontal blanking gives way.
        listing = emu.run("v4l2-ctl", "-d", "/dev/v4l-subdev0", "--list-ctrls").stdout
        return set(re.findall(r"(\w+) 0x\w+ \(", listing)) - {"horizontal_blanking"}

    board = f'entity {{ name: "{part} 3-0010" part: "{part}" }}'
    original = emulate(saved(scratch / "board", board))
    imported = emulate(saved(scratch / "dump", printed(original)))
    assert names(imported) == names(original) != set()
    assert printed(imported) == printed(original)


def raw_camera(scratch, interval=""):
    """A sensor that is no built-in part, on a receiver that libcamera's simple pipeline knows."""
    return saved(scratch / "dump", f"""driver          imx7-csi
        model           camera
        - entity 1: nameless 2-001a (1 pad, 1 link)
            type V4L2 subdev subtype Sensor flags 0
            device node name /dev/v4l-subdev0
            pad0: Source
                [fmt:SRGGB10_1X10/1296x972{interval} field:none colorspace:raw]
                -> "capture":0 [ENABLED,IMMUTABLE]
        - entity 3: capture (1 pad, 1 link)
            type Node subtype V4L flags 0
            device node name /dev/video0
            pad0: Sink
                <- "nameless 2-001a":0 [ENABLED,IMMUTABLE]
        """)


def test_libcamera_finds_an_unknown_raw_sensor_with_the_size_in_the_dump(emulate, scratch):
    emu = emulate(raw_camera(scratch))
    assert re.search(r"^1: .*nameless", emu.run("cam", "--list").stdout, re.M)
    sensor = ("v4l2-ctl", "-d", "/dev/v4l-subdev0")
    codes = emu.run(*sensor, "--list-subdev-mbus-codes", "0").stdout
    assert re.findall(r"MEDIA_BUS_FMT_(\w+)", codes) == ["SRGGB10_1X10"]
    sizes = emu.run(*sensor, "--list-subdev-framesizes", "pad=0,code=0x300f").stdout
    assert set(re.findall(r"\d+x\d+", sizes)) == {"1296x972"}


@pytest.mark.parametrize("interval", ["", "1/120", "1001/30000", "2/15"])
def test_the_assumed_controls_of_a_raw_sensor_give_its_interval(emulate, scratch, interval):
    emu = emulate(raw_camera(scratch, interval and f"@{interval}"))
    listing = emu.run("v4l2-ctl", "-d", "/dev/v4l-subdev0", "--list-ctrls").stdout
    value = {name: int(n) for name, n in re.findall(r"(\w+) 0x.* value=(\d+)", listing)}
    pixels = (1296 + value["horizontal_blanking"]) * (972 + value["vertical_blanking"])
    assert Fraction(pixels, value["pixel_rate"]) == Fraction(interval or "1/30")
    assert f"1296x972{interval and '@'}{interval} " in printed(emu)


@pytest.mark.parametrize("interval", ["10000/600000", "100003/3000000"])
def test_assumed_controls_leave_any_other_interval_as_it_was_printed(emulate, scratch, interval):
    assert f"@{interval} " in printed(emulate(raw_camera(scratch, f"@{interval}")))


def test_other_input_is_refused(host):
    for command in (["import"], ["clone", "/dev/null"]):
        result = host.run(BINARY, *command, input="hello", check=False)
        assert (result.returncode, result.stdout) == (1, "")
        assert "is not" in result.stderr


def answers(nodes):
    """Runs beside the device: what its nodes say to enumerations and to seeded TRY requests."""
    import ctypes
    import fcntl
    import os
    import random

    def ask(fd, number, length, values):
        """The struct as 32-bit words, or None if the request fails."""
        words = (ctypes.c_uint32 * length)(*values)
        try:
            fcntl.ioctl(fd, 3 << 30 | 4 * length << 16 | ord("V") << 8 | number, words)
        except OSError:
            return None
        return list(words)

    def listing(query):
        items = []
        while item := query(len(items)):
            items.append(item)
        return items

    def size():
        return [rng.choice([0, 17, 640, 5000, rng.randrange(3000)]) for _ in range(2)]

    def subdev(fd):
        codes = [0x1234]
        for pad in range(len(listing(lambda pad: ask(fd, 4, 22, [0, pad])))):
            listed = [item[2] for item in listing(lambda i: ask(fd, 2, 12, [pad, i]))]
            codes += listed
            yield listed, [listing(lambda i: ask(fd, 74, 16, [i, pad, code])) for code in codes]
            for _ in range(40):
                request = [0, pad, *size(), rng.choice(codes), rng.randrange(10)]
                # The size, code and field: of this pad, and of pad 1, which may follow it.
                replies = ask(fd, 5, 22, request), ask(fd, 4, 22, [0, 1])
                yield request, [reply and reply[2:6] for reply in replies]

    def video(fd):
        formats = [item[11] for item in listing(lambda i: ask(fd, 2, 16, [i, 1]))]
        yield formats, [listing(lambda i: ask(fd, 74, 11, [i, fourcc])) for fourcc in formats]
        for fourcc in formats:
            request = [1, 0, *size(), fourcc, 1]
            yield request, ask(fd, 64, 52, request)[2:8]

    rng = random.Random(1)
    results = []
    for node in nodes:
        fd = os.open(node, os.O_RDWR)
        results += [repr(item) for item in (subdev if "subdev" in node else video)(fd)]
        os.close(fd)
    return results


def all_nodes(device):
    return device.nodes("v4l-subdev") + device.nodes("video")


@pytest.mark.parametrize("board", ["scaler-pipeline", "selections"])
def test_a_clone_answers_as_its_original(emulate, scratch, board):
    original = emulate(board)
    clone = emulate(cloned(original, scratch))
    assert clone.call(answers, all_nodes(clone)) == original.call(answers, all_nodes(original))


def test_a_clone_keeps_a_sensors_pad_that_does_not_follow_its_crop(emulate, scratch):
    original = emulate(saved(scratch / "board", """entity {
        name: "Sensor"
        sensor { pixel_array: "64x48" mode { format: "Y8_1X8/64x48" } }
        pad { source {} }
        pad { source { format: "Y8_1X8/8x2" crop {} independent: true } } }"""))
    for emu in original, emulate(cloned(original, scratch)):
        reply = emu.run("v4l2-ctl", "-d", "/dev/v4l-subdev0", "--set-subdev-fmt",
                        "pad=1,width=1000,height=1", "--get-subdev-fmt", "1")
        assert "1000/1\n" in reply.stdout


def test_a_clone_of_a_node_that_converts_streams(emulate, scratch):
    stream(emulate(cloned(emulate("analog-adv7180"), scratch), flags=["--unpaced"]), "/dev/video0")
    assert (scratch / "frame").stat().st_size == 720 * 240 * 2


@pytest.mark.parametrize("board", ["webcam", "rpi-imx219"])
def test_a_clone_has_the_sizes_and_strides_of_its_original(emulate, scratch, board):
    def tried(emu):
        replies = [emu.run("v4l2-ctl", f"--try-fmt-video=width={width},height=100").stdout
                   for width in (2, 100, 648, 1000, 20000)]
        return [re.findall(r"(?:Width/Height|Bytes per Line) *: (.*)", text) for text in replies]

    original = emulate(board)
    expected = tried(original)
    assert expected[1][0] == "100/100"
    assert tried(emulate(cloned(original, scratch))) == expected


def test_a_clone_of_vimc_answers_as_vimc_and_leaves_it_alone(emulate, guest, modprobe, scratch):
    vimc = modprobe("vimc")
    guest.run("media-ctl", "-d", vimc.media, "-V", '"Scaler":0 [fmt:BGR888_1X24/800x600]')
    before = guest.run("media-ctl", "-d", vimc.media, "-p").stdout
    clone = emulate(saved(scratch / "clone", guest.run(BINARY, "clone", vimc.media).stdout))
    assert guest.run("media-ctl", "-d", vimc.media, "-p").stdout == before
    assert printed(clone) == before
    assert clone.call(answers, all_nodes(clone)) == guest.call(answers, all_nodes(vimc))


def test_the_built_in_parts_are_listed(host):
    names = sorted(f"parts/{path.stem}" for path in (ROOT / "configs/parts").iterdir())
    assert host.run(BINARY, "boards", "parts").stdout.split() == names
