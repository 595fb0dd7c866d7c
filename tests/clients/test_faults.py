"""Each of ctl's faults reaches a real client."""

import json
import re
import signal

import pytest
from waiting import until

pytestmark = pytest.mark.front_ends("run")
both = pytest.mark.front_ends("run", "cuse")

SMALL = "--set-fmt-video=width=64,height=48,pixelformat=YUYV"
BRIDGES = """
    entity { name: "HDMI" hdmi { edid_loaded: true } control { name: "power_present" max: 1 } }
    entity { name: "Analog" analog {} }
    entity { name: "Lens" lens {} control { name: "focus_absolute" max: 99 flag: "volatile" } }"""


def stream_command(emu, count, *more):
    return ("v4l2-ctl", "-d", emu.nodes("video")[0], SMALL, "--verbose", "--stream-user",
            f"--stream-count={count}", *more)


def stream(emu, count, *more):
    result = emu.run(*stream_command(emu, count, *more), check=False)
    return result.stdout + result.stderr


def frames(output):
    """The sequence number and the rest of the line, for each buffer that v4l2-ctl dequeued."""
    return [(int(n), rest) for n, rest in re.findall(r"cap dqbuf: +\d+ seq: +(\d+) (.*)", output)]


def sequence(output):
    return [number for number, _ in frames(output)]


def entity(emu, name):
    board = json.loads(emu.ctl("status", "--json").stdout)["boards"][0]
    return next(entry for entry in board["entities"] if entry["name"] == name)


@pytest.fixture
def webcam(emulate):
    return emulate("webcam", flags=["--unpaced"])


@pytest.fixture
def bridges(emulate, scratch):
    (scratch / "bridges.textproto").write_text(BRIDGES)
    return emulate(scratch / "bridges.textproto")


@both
def test_fail_hits_the_calls_that_it_counts(webcam):
    webcam.ctl("fail", "Capture", "streamon", "EIO", "--after", "1", "--times", "2")
    outcomes = ["VIDIOC_STREAMON returned -1 (Input/output error)" in stream(webcam, 1)
                for _ in range(4)]
    assert outcomes == [False, True, True, False]
    assert '"Capture": STREAMON fails with EIO: the fault was injected' in webcam.log


@pytest.mark.parametrize("call", ["REQBUFS", "QBUF", "DQBUF"])
def test_buffer_calls_fail_until_cleared(webcam, call):
    webcam.ctl("fail", "video0", call, "ENOMEM")
    assert "Cannot allocate memory" in stream(webcam, 1)
    webcam.ctl("clear")
    assert sequence(stream(webcam, 1)) == [0]


def test_the_media_node_can_fail_too(webcam):
    webcam.ctl("fail", "media", "DEVICE_INFO", "EIO")
    assert webcam.run("media-ctl", "-p", check=False).returncode != 0


def test_a_delayed_call_waits_and_holds_up_no_other(webcam):
    webcam.ctl("delay", "Capture", "G_INPUT", "3600000", "--times", "1")
    slow = webcam.start("v4l2-ctl", "--get-input")
    until(lambda: "fault" not in webcam.ctl("status").stdout)
    assert "Camera" in webcam.run("v4l2-ctl", "--get-input").stdout
    assert entity(webcam, "Capture")["open_files"] == 1
    slow.signal(signal.SIGKILL)
    webcam.ctl("delay", "Capture", "G_INPUT", "1")
    assert "Camera" in webcam.run("v4l2-ctl", "--get-input").stdout


@both
def test_unplugging_wakes_a_blocked_client_and_removes_the_nodes(webcam):
    node = webcam.nodes("video")[0]
    webcam.run("v4l2-ctl", "-d", node, "-c", "exposure=7")
    webcam.ctl("stall", "Capture")
    client = webcam.start(*stream_command(webcam, 1))
    until(lambda: entity(webcam, "Capture")["streaming"])
    webcam.ctl("unplug")
    result = client.wait(check=False)
    assert "VIDIOC_DQBUF: failed: No such device" in result.stdout + result.stderr
    assert webcam.run("test", "-e", node, check=False).returncode == 1

    webcam.ctl("plug")
    assert "exposure: 1000" in webcam.run("v4l2-ctl", "-d", node, "-C", "exposure").stdout
    assert sequence(stream(webcam, 2)) == [0, 1]


@both
def test_a_file_that_was_open_stays_dead(webcam):
    lines = webcam.python("""
        import errno, fcntl, select, subprocess
        video, media = (os.open(path, os.O_RDWR) for path in sys.argv[1:3])
        for command in "unplug", "plug":
            subprocess.run(["v4l2-emu", "ctl", command], check=True)
            for fd, request in (video, 0x80685600), (media, 0xc1007c00):  # QUERYCAP, DEVICE_INFO
                poll = select.poll()
                poll.register(fd, select.POLLIN | select.POLLPRI)
                try:
                    fcntl.ioctl(fd, request, bytes(256))
                except OSError as error:
                    print(errno.errorcode[error.errno], poll.poll(0)[0][1])
        """, webcam.nodes("video")[0], webcam.media).stdout.splitlines()
    # POLLERR | POLLHUP, and POLLPRI on a V4L2 node.
    assert lines == ["ENODEV 26", "EIO 24"] * 2


def test_dropped_frames_leave_gaps(webcam):
    webcam.ctl("drop", "Capture", "--frames", "2")
    assert sequence(stream(webcam, 3)) == [2, 3, 4]
    webcam.ctl("drop", "Capture", "--percent", "50")
    numbers = sequence(stream(webcam, 4))
    assert [b - a for a, b in zip(numbers, numbers[1:])] == [2, 2, 2]


def test_a_corrupt_frame_is_flagged(webcam):
    webcam.ctl("corrupt", "Capture")
    assert ["error" in rest for _, rest in frames(stream(webcam, 2))] == [True, False, False]


def test_a_stalled_stream_goes_on_when_resumed(webcam):
    webcam.ctl("stall", "Capture")
    client = webcam.start(*stream_command(webcam, 2))
    until(lambda: entity(webcam, "Capture")["streaming"])
    assert entity(webcam, "Capture")["video"]["delivered"] == 0
    webcam.ctl("resume", "Capture")
    result = client.wait()
    assert len(frames(result.stdout + result.stderr)) == 2


def test_a_failed_queue_gives_eio(webcam):
    assert webcam.ctl("fail-queue", "Capture", check=False).returncode == 1  # It is idle.
    webcam.ctl("stall", "Capture")
    client = webcam.start(*stream_command(webcam, 1))
    until(lambda: entity(webcam, "Capture")["streaming"])
    webcam.ctl("fail-queue", "Capture")
    result = client.wait(check=False)
    assert "VIDIOC_DQBUF: failed: Input/output error" in result.stdout + result.stderr


def test_sequence_numbers_and_timestamps_wrap(webcam):
    webcam.ctl("wrap-sequence", "Capture")
    webcam.ctl("wrap-timestamps", "Capture")
    output = stream(webcam, 600)
    assert sequence(output)[2:6] == [2**32 - 2, 2**32 - 1, 0, 1]
    seconds = [int(n) for n in re.findall(r"cap dqbuf.* ts: (\d+)\.", output)]
    assert seconds[0] < 2**31 <= seconds[-1]


def test_signals_change_and_go(bridges):
    def query(name, option):
        result = bridges.run("v4l2-ctl", "-d", bridges.node(name), option, check=False)
        return result.stdout + result.stderr

    bridges.ctl("signal", "HDMI", "1920x1080p30")
    assert "Active width: 1920" in query("HDMI", "--query-dv-timings")
    bridges.ctl("signal", "HDMI", "none")
    assert "Link has been severed" in query("HDMI", "--query-dv-timings")
    assert "power_present: 0" in query("HDMI", "-Cpower_present")
    bridges.ctl("signal", "Analog", "ntsc")
    assert "NTSC-M" in query("Analog", "--get-detected-standard")


def test_a_volatile_control_takes_the_value_and_reset_restores_it(bridges):
    def focus():
        return bridges.run("v4l2-ctl", "-d", bridges.node("Lens"), "-C", "focus_absolute").stdout

    bridges.ctl("set-control", "Lens", "focus_absolute", "42")
    assert focus() == "focus_absolute: 42\n"
    bridges.ctl("reset")
    assert focus() == "focus_absolute: 0\n"


def test_the_scene_changes_and_a_snapshot_shows_it(webcam, scratch):
    def colour(*source):
        webcam.run("ffmpeg", "-y", *source, "-frames:v", "1", "-s", "1x1", "-pix_fmt", "rgb24",
                   "-f", "rawvideo", "pixel")
        return list((scratch / "pixel").read_bytes())

    webcam.run("ffmpeg", "-f", "lavfi", "-i", "color=0x2080c0,format=rgb24", "-frames:v", "1",
               "blue.png")
    webcam.ctl("scene", "blue.png")
    assert colour("-f", "v4l2", "-i", "/dev/video0") == pytest.approx([32, 128, 192], abs=4)
    webcam.ctl("snapshot", "Capture", "shown.png")
    assert colour("-i", "shown.png") == pytest.approx([32, 128, 192], abs=4)


def test_a_snapshot_is_the_frame_that_the_client_got(webcam, scratch):
    webcam.run("v4l2-ctl", "-v", "width=320,height=240,pixelformat=RGB3", "--stream-mmap",
               "--stream-count=1", "--stream-to=frame")
    webcam.ctl("snapshot", "Capture", "shown.png")
    webcam.run("ffmpeg", "-i", "shown.png", "-f", "rawvideo", "-pix_fmt", "rgb24", "shown")
    assert (scratch / "shown").read_bytes() == (scratch / "frame").read_bytes()


@pytest.mark.parametrize("flags", [["--unpaced"], []], ids=["unpaced", "paced"])
def test_a_scenario_fires_at_the_same_frames_on_every_run(emulate, scratch, flags):
    (scratch / "scenario").write_text("""
        step { at_frame { entity: "Capture" frame: 2 } action { drop { entity: "Capture" } } }
        step { at_frame { entity: "Capture" frame: 4 } action { corrupt { entity: "Capture" } } }
        step { at_call { entity: "Capture" ioctl: "DQBUF" after: 6 } action { unplug {} } }""")
    for _ in range(3):
        emu = emulate("webcam", flags=[*flags, "--scenario", scratch / "scenario"])
        output = stream(emu, 20, "--stream-user=16")
        assert [(n, "error" in rest) for n, rest in frames(output)] == [
            (n, n == 4) for n in (0, 1, 3, 4, 5, 6)]
        assert "No such device" in output


def test_a_sudden_step_waits_for_the_client_to_take_the_frames_before_it(webcam, scratch):
    (scratch / "scenario").write_text("""
        step { at_frame { entity: "video0" frame: 3 } action { fail_queue { entity: "video0" } } }""")
    webcam.ctl("scenario", "scenario")
    assert sequence(stream(webcam, 20)) == [0, 1, 2]


@pytest.mark.parametrize("words, status, message", [
    ("fail Captur STREAMON EIO", 1, 'no entity "Captur"; did you mean "Capture"?'),
    ("fail Capture STREAMOM EIO", 1, 'did you mean "STREAMON"?'),
    ("fail Sensor STREAMON EIO", 1, 'no ioctl "STREAMON"'),
    ("fail Capture QBUF EPIP", 1, 'did you mean "EPIPE"?'),
    ("fail Capture QBUF EIO --after -1", 2, "--after"),
    ("drop Sensor", 1, "not a video node"),
    ("signal Sensor none", 1, "not an HDMI or analog bridge"),
    ("set-control Sensor exposure 0", 1, "from 1 to 4000"),
    ("snapshot Capture x.jpg", 1, "x.jpg: a snapshot is a PNG"),
    ("scene missing.png", 1, "missing.png"),
    ("status -b other", 1, 'no running board "other"'),
    ("scenario unknown-entity", 1, 'unknown-entity:2:1: there is no entity "X"'),
    ("scenario bad-field", 1, 'Fail has no field "errno"; did you mean "error"?'),
    ("scenario no-entity", 1, "no-entity:1:1: `entity` is missing"),
    ("set-control video0 exposure 3", 1, 'no control "exposure" of its own; try "Sensor"'),
    ("scenario newer", 1, "newer:1:1: this program reads scenarios up to version 1"),
])
def test_a_bad_request_names_its_fault_and_changes_nothing(webcam, scratch, words, status, message):
    (scratch / "unknown-entity").write_text(
        'step { action { unplug {} } }\nstep { action { stall { entity: "X" } } }')
    (scratch / "bad-field").write_text('step { action { fail { errno: "EIO" } } }')
    (scratch / "no-entity").write_text("step { action { drop {} } }")
    (scratch / "newer").write_text("version: 2")
    before = webcam.ctl("status", "--json").stdout
    result = webcam.ctl(*words.split(), check=False)
    assert result.returncode == status and message in result.stderr
    assert webcam.ctl("status", "--json").stdout == before


@pytest.mark.parametrize("command", ["clear", "reset"])
def test_faults_and_steps_are_listed_until_they_are_forgotten(webcam, scratch, command):
    (scratch / "scenario").write_text(
        'step { at_call { entity: "Capture" ioctl: "QBUF" } action { unplug {} } }')
    for words in ("scenario scenario", "stall video0", "drop video0 --percent 50", "corrupt video0",
                  "wrap-sequence video0", "wrap-timestamps video0", "fail video0 G_FMT EIO"):
        webcam.ctl(*words.split())
    listed = webcam.ctl("status").stdout
    for phrase in "scenario:1:1", "is stalled", "drops 50%", "corrupts the next 1", "G_FMT fails":
        assert phrase in listed
    webcam.ctl(command)
    assert "fault" not in webcam.ctl("status").stdout
    output = stream(webcam, 2)
    assert sequence(output) == [0, 1] and "ts: 21474836" not in output


def test_a_step_can_wait_and_so_end_a_stall(webcam, scratch):
    (scratch / "scenario").write_text("""
        step { at_frame { entity: "video0" frame: 1 } action { stall { entity: "video0" } } }
        step { at_frame { entity: "video0" frame: 1 } wait_milliseconds: 50
               action { resume { entity: "video0" } } }""")
    webcam.ctl("scenario", "scenario")
    assert len(frames(stream(webcam, 6))) == 6


def test_a_scenario_keeps_to_the_chosen_board_and_reports_a_step_that_fails(emulate, scratch):
    emu = emulate("webcam", "display")
    (scratch / "unplug").write_text("step { action { unplug {} } }")
    emu.ctl("-b", "display", "scenario", "unplug")
    boards = json.loads(emu.ctl("status", "--json").stdout)["boards"]
    assert [board["plugged"] for board in boards] == [True, False]
    (scratch / "idle").write_text('step { action { fail_queue { entity: "video0" } } }')
    assert "idle:1:1: " in emu.ctl("scenario", "idle", check=False).stderr


def test_each_step_that_fails_is_reported_once(webcam, scratch):
    idle = 'action { fail_queue { entity: "video0" } }'
    (scratch / "now").write_text(f"step {{ {idle} }}\n" * 2)
    result = webcam.run("v4l2-emu", "run", "--scenario", "now", "--", "true", check=False)
    assert (result.returncode, result.stderr.splitlines()) == (
        1, [f"v4l2-emu: now:{line}:1: the queue is not streaming" for line in (1, 2)])

    (scratch / "later").write_text(
        f'step {{ at_call {{ entity: "video0" ioctl: "G_INPUT" }} {idle} }}')
    webcam.ctl("scenario", "later")
    webcam.run("v4l2-ctl", "--get-input")
    assert webcam.log.count("later:1:1: the queue is not streaming") == 1


def test_a_step_names_its_board_and_a_request_its_position(emulate, scratch):
    def plugged():
        boards = json.loads(emu.ctl("status", "--json").stdout)["boards"]
        return [board["plugged"] for board in boards]

    (scratch / "unplug").write_text('step { board: "1" action { unplug {} } }')
    emu = emulate("webcam", "webcam", flags=["--scenario", scratch / "unplug"])
    assert plugged() == [True, False]
    emu.ctl("-b", "0", "unplug")
    emu.ctl("-b", "1", "plug")
    assert plugged() == [False, True]


def test_a_control_that_is_elsewhere_names_each_owner(emulate):
    refused = emulate("vimc").ctl("set-control", "video1", "brightness", "10", check=False)
    assert 'try "Sensor A" or "Sensor B"' in refused.stderr


def test_a_scene_can_go_to_one_sensor(emulate, scratch):
    def first_luma(node):
        emu.run("v4l2-ctl", "-d", node, SMALL, "--stream-user", "--stream-count=1",
                "--stream-to=frame")
        return (scratch / "frame").read_bytes()[0]

    emu = emulate("webcam", "webcam", flags=["--unpaced"])
    bars = first_luma("/dev/video0")
    black = b"YUV4MPEG2 W2 H2 F30:1\nFRAME\n" + bytes([16] * 4 + [128] * 2)
    (scratch / "black.y4m").write_bytes(black)
    emu.ctl("scene", "black.y4m", "--entity", "v4l-subdev1")
    assert [first_luma("/dev/video0"), first_luma("/dev/video1")] == [bars, 16] and bars != 16


@pytest.mark.front_ends("cuse")
def test_plug_fails_while_another_daemon_has_the_names(webcam):
    webcam.ctl("unplug")
    other = webcam.start("v4l2-emu", "serve", "--name", "other")
    other.wait_for("ready")
    assert "could not be made again" in webcam.ctl("plug", check=False).stderr
    assert "the name is in use" in webcam.log
    other.signal(signal.SIGTERM)
    other.wait()
    webcam.ctl("plug")
    assert sequence(stream(webcam, 1)) == [0]
