"""A scene, a board or a scenario reads the same whichever way it arrives."""

import os
import struct
import zlib

import pytest
from harness import BINARY

pytestmark = pytest.mark.front_ends("run")

BOARD = """
    entity { name: "Sensor" sensor { mode { format: "Y8_1X8/64x48" } } %s }
    entity { name: "Capture" capture { format: "GREY/64x48" } }
    link { from: "Sensor:0" to: "Capture:0" immutable: true }"""
CAPTURE = "v4l2-ctl --stream-mmap --stream-count=1 --stream-to=frame"
WAYS = {
    "flag": f"-b plain --scene scene -- {CAPTURE}",
    "board": f"-b with-scene -- {CAPTURE}",
    "scenario": f"-b plain --scenario steps -- {CAPTURE}",
    "ctl": f"-b plain -- sh -c '\"$0\" ctl scene scene && {CAPTURE}' \"$0\"",
    "ctl-scenario": f"-b plain -- sh -c '\"$0\" ctl scenario steps && {CAPTURE}' \"$0\"",
}


def film(grey):
    return b"YUV4MPEG2 W1 H1 Cmono XCOLORRANGE=FULL\nFRAME\n" + bytes([grey])


def black_png(side):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0))
            + chunk(b"IDAT" + zlib.compress(bytes((side // 8 + 1) * side))) + chunk(b"IEND"))


@pytest.fixture(params=WAYS)
def show(request, host, scratch):
    """Captures a frame of the file `scene`, once a shell command has been run."""
    (scratch / "plain").write_text(BOARD % "")
    (scratch / "with-scene").write_text(BOARD % 'scene: "scene"')
    (scratch / "steps").write_text('step { action { scene { scene: "scene" } } }\n' * 2)
    return lambda before="": host.run(
        "sh", "-c", f'{before}\n"$0" run --unpaced {WAYS[request.param]}', BINARY, check=False)


@pytest.mark.parametrize("before", ["cp film scene", "mkfifo scene; cat film > scene &"])
def test_a_scene_is_a_file_or_a_pipe(show, scratch, before):
    (scratch / "film").write_bytes(film(77))
    result = show(before)
    assert result.returncode == 0, result.stderr
    assert set((scratch / "frame").read_bytes()) == {77}


@pytest.mark.parametrize("before, cause", [
    ("touch scene", "the file is empty"),
    ("echo GIF89a > scene", "not a PNG, JPEG or Y4M file"),
    ("echo YUV4MPEG2 W16000 H16000 > scene", "128 megapixels"),
    ("truncate -s 1025M scene", "the limit is 1024 MiB"),
    ("ln -s /dev/zero scene", "not a regular file or a pipe"),
    ("mkfifo scene", "nothing writes to the pipe"),
])
def test_a_bad_scene_is_refused_alike(show, before, cause):
    result = show(before)
    assert result.returncode != 0 and 'scene "scene": ' in result.stderr and cause in result.stderr


def test_check_decodes_a_boards_scene_but_leaves_a_pipe_unread(host, scratch):
    (scratch / "board").write_text(BOARD % 'scene: "scene"')
    (scratch / "scene").write_bytes(black_png(64)[:-30])
    result = host.run(BINARY, "check", "board", check=False)
    assert result.returncode == 1 and result.stdout == ""
    assert result.stderr.startswith('board: "Sensor": scene "scene": bad or cut PNG')
    (scratch / "scene").write_bytes(black_png(64))
    assert host.run(BINARY, "check", "board").stdout == "board: ok\n"
    (scratch / "scene").unlink()
    os.mkfifo(scratch / "scene")
    assert host.run(BINARY, "check", "board").stdout == "board: ok\n"


def test_ctl_carries_a_large_scene(emulate, scratch):
    (scratch / "large").write_bytes(black_png(8))
    os.truncate(scratch / "large", 320 << 20)
    emulate("webcam").ctl("scene", "large")


def test_a_file_that_has_changed_is_read_again(emulate, scratch):
    (scratch / "plain").write_text(BOARD % "")
    (scratch / "scene").write_bytes(film(10))
    emu = emulate(scratch / "plain", flags=["--unpaced", "--scene", "scene"])
    stamp = (scratch / "scene").stat()
    for grey in 20, 10:
        (scratch / "scene").write_bytes(film(grey))
        os.utime(scratch / "scene", ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
        emu.ctl("scene", "scene")
        emu.run(*CAPTURE.split())
        assert set((scratch / "frame").read_bytes()) == {grey}


def test_a_scene_is_decoded_once_and_apart_from_the_serving_thread(emulate, scratch):
    def measure(binary):
        import os
        import socket
        import struct
        import subprocess

        with socket.socket(socket.AF_UNIX) as control:
            control.connect(os.environ["V4L2_EMU_DIR"] + "/control")
            pid = struct.unpack("3i", control.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]

        def work():
            """The processor time of the daemon's first thread, and of all its threads."""
            times = {int(task): int(open(f"/proc/{pid}/task/{task}/schedstat").read().split()[0])
                     for task in os.listdir(f"/proc/{pid}/task")}
            return times[pid], sum(times.values())

        costs = []
        for scene in "big.png", "bars", "copy.png":
            before = work()
            subprocess.run([binary, "ctl", "scene", scene], check=True)
            costs.append([after - start for after, start in zip(work(), before)])
        return costs

    for name in "big.png", "copy.png":
        (scratch / name).write_bytes(black_png(6400))
    (serving, decoding), _, (_, again) = emulate("webcam").call(measure, str(BINARY))
    assert serving < decoding / 4 and again < decoding / 4


def test_clients_that_hang_up_while_their_scenes_wait_do_no_harm(emulate, scratch):
    def send_and_leave():
        import os
        import socket
        import struct

        def field(number, data):
            size = len(data)
            return bytes([number << 3 | 2, size & 127 | 128, size >> 7]) + data

        for extra in range(4):
            scene = field(2, b"a") + field(3, open("big.png", "rb").read() + bytes(extra))
            request = field(2, field(15, scene))
            with socket.socket(socket.AF_UNIX) as control:
                control.connect(os.environ["V4L2_EMU_DIR"] + "/control")
                control.sendall(struct.pack("<I", len(request)) + request)

    (scratch / "big.png").write_bytes(black_png(2000))
    (scratch / "plain").write_text(BOARD % "")
    (scratch / "film").write_bytes(film(77))
    emu = emulate(scratch / "plain", flags=["--unpaced"])
    emu.call(send_and_leave)
    emu.ctl("scene", "film")
    emu.run(*CAPTURE.split())
    assert set((scratch / "frame").read_bytes()) == {77}


@pytest.mark.parametrize("command, place", [
    ("check board", "board:2:104"),
    ("graph board", "board:2:104"),
    ("run -b board -- true", "board:2:104"),
    ("check derived", "board:2:104"),
    ("check with-part", "lens.textproto:1:47"),
    ("run --scenario steps -- true", "steps:1:27"),
    ('run -- "$0" ctl scenario steps', "steps:1:27"),
])
def test_a_leading_zero_is_warned_of_once(host, scratch, command, place):
    (scratch / "board").write_text(BOARD % 'control { name: "contrast" max: 0100 }')
    (scratch / "derived").write_text('base: "board"')
    (scratch / "lens.textproto").write_text('lens {} control { name: "focus_absolute" max: 0100 }')
    (scratch / "with-part").write_text(
        'entity { name: "A" part: "lens" } entity { name: "B" part: "lens" }')
    (scratch / "steps").write_text("step { wait_milliseconds: 0100 action { plug {} } }")
    said = host.run("sh", "-c", f'"$0" {command}', BINARY).stderr
    assert said.count("so it is octal and means 64") == 1 and f"{place}: warning: " in said


def test_ctl_reports_every_fault_of_a_scenario_and_plays_none_of_it(emulate, scratch):
    (scratch / "steps").write_text("""step { action { unplug {} } }
        step { action { stall { entity: “Captrue” } } }
        step { action { dorp {} } }""", encoding="utf-16")
    emu = emulate("webcam")
    before = emu.ctl("status").stdout
    first, second = emu.ctl("scenario", "steps", check=False).stderr.splitlines()
    assert "steps:2:9: " in first and 'did you mean "Capture"?' in first
    assert "steps:3:25: " in second and 'did you mean "drop"?' in second
    assert emu.ctl("status").stdout == before
