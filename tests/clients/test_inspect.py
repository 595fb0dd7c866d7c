"""ctl status and graph, the control socket, --trace and --verbose."""

import json
import re
import socket
import struct

import pytest
from harness import BINARY, NOBODY, TIMEOUT

pytestmark = pytest.mark.front_ends("run")

ENLARGE = '"Frontend":0 [fmt:SGRBG8_1X8/2049x1536]'


def test_status_shows_what_a_client_has_set(emulate):
    emu = emulate("webcam", "scaler-pipeline")
    emu.run("media-ctl", "-d", "/dev/media1", "-V", ENLARGE)
    emu.run("v4l2-ctl", "-d", emu.node("Sensor", 1), "-c", "exposure=123")
    (board,) = json.loads(emu.ctl("status", "--json", "-b", "scaler-pipeline").stdout)["boards"]
    sensor, frontend, scaler, _ = board["entities"]
    assert {c["name"]: c["value"] for c in sensor["controls"]}["exposure"] == 123
    assert [pad["format"] for pad in frontend["pads"]] == [
        "SGRBG8_1X8/2048x1536", "SGRBG8_1X8/2046x1534"]
    assert scaler["pads"][0]["compose"] == "(0,0)/640x480"
    assert {"from": "Scaler:1", "to": "Capture:0", "enabled": True, "immutable": True} in board["links"]
    assert "    exposure: 123\n" in emu.ctl("status").stdout
    assert "give its node or its board" in emu.ctl("stall", "Capture", check=False).stderr


def test_the_graph_is_that_of_the_live_state(emulate):
    emu = emulate("scaler-pipeline")
    assert "2046x1534" not in emu.ctl("graph").stdout
    emu.run("media-ctl", "-V", ENLARGE)
    assert "2046x1534" in emu.ctl("graph").stdout
    emu.ctl("graph", "--format", "svg", "-o", "picture")
    assert re.search("<text.*2046x1534", (emu.scratch / "picture").read_text())


@pytest.mark.front_ends("cuse")
def test_only_the_owner_and_root_may_control(emulate):
    emu = emulate("webcam")
    refused = emu.ctl("unplug", user=NOBODY, groups=["video"], check=False)
    assert refused.returncode == 1 and "only its own user and root" in refused.stderr
    assert json.loads(emu.ctl("status", "--json").stdout)["boards"][0]["plugged"]


def test_the_protocol_is_a_length_and_a_message(emulate):
    emu = emulate("webcam")
    path = emu.run("sh", "-c", "echo $V4L2_EMU_DIR").stdout.strip() + "/control"
    with socket.socket(socket.AF_UNIX) as stopped, socket.socket(socket.AF_UNIX) as client:
        stopped.connect(path)
        stopped.sendall(b"\x10")  # Half a header holds up nobody.
        client.settimeout(TIMEOUT)
        client.connect(path)
        replies = client.makefile("rb")
        for request, expected in (b"\xff\xff", b"not a Request"), (b"\x1a\x00", b"/dev/video0"):
            client.sendall(struct.pack("<I", len(request)) + request)
            (length,) = struct.unpack("<I", replies.read(4))
            assert expected in replies.read(length)
        client.sendall(b"\xff" * 4)
        assert replies.read(1) == b""


@pytest.mark.front_ends("run", "cuse")
def test_a_trace_has_a_line_for_each_ioctl(emulate, scratch):
    emu = emulate("scaler-pipeline", flags=["--trace", scratch / "trace"])
    frontend = emu.node("Frontend")
    emu.run("media-ctl", "-d", emu.media, "-V", ENLARGE)
    emu.run("v4l2-ctl", "-d", emu.node("Capture"), "--stream-user", "--stream-count=1", check=False)
    emu.stop()
    calls = [json.loads(line) for line in (scratch / "trace").read_text().splitlines()]
    change = next(call for call in calls if call["ioctl"] == "VIDIOC_SUBDEV_S_FMT")
    assert (change["version"], change["node"], change["entity"]) == (1, frontend, "Frontend")
    assert change["pid"] > 0 and change["process"] and change["errno"] == 0
    assert change["request"]["format"].startswith("SGRBG8_1X8/2049x1536")
    assert change["reply"]["format"].startswith("SGRBG8_1X8/2048x1536 field:none")
    assert "alignment" in change["reason"]
    (refusal,) = (call for call in calls if call["ioctl"] == "VIDIOC_STREAMON")
    assert (refusal["errno"], refusal["error"]) == (32, "EPIPE") and "reply" not in refusal
    assert '"Frontend":1  SGRBG8_1X8/2046x1534' in refusal["reason"]


def test_verbose_tells_people_the_same(host):
    log = host.run(BINARY, "run", "-v", "--", "v4l2-ctl", "-c", "exposure=9999").stderr
    line = next(line for line in log.splitlines() if "VIDIOC_S_CTRL" in line)
    assert re.match(r'v4l2-emu: \S+\[\d+\] "Capture": ', line)
    assert "value=9999" in line and "value=4000" in line


def test_quiet_does_not_explain_a_refusal(host):
    refused = ["-b", "scaler-pipeline", "--", "v4l2-ctl", "--stream-mmap"]
    assert "EPIPE" in host.run(BINARY, "run", *refused, check=False).stderr
    assert "v4l2-emu" not in host.run(BINARY, "run", "--quiet", *refused, check=False).stderr


def test_a_trace_that_cannot_be_written_stops_the_run(host):
    result = host.run(BINARY, "run", "--trace", "no/such/file", "--", "touch", "ran", check=False)
    assert result.returncode == 1 and "no/such/file" in result.stderr
    assert not (host.scratch / "ran").exists()


def test_a_trace_on_standard_error_keeps_what_is_there(host):
    host.run("sh", "-c", "echo before >log; v4l2-emu run --trace /dev/stderr -- v4l2-ctl -D 2>>log")
    lines = (host.scratch / "log").read_text().splitlines()
    assert lines[0] == "before" and json.loads(lines[1])["ioctl"].startswith("VIDIOC_")


def test_a_full_disk_is_reported_once(host):
    log = host.run(BINARY, "run", "--trace", "/dev/full", "--", "v4l2-ctl", "-D").stderr
    assert log.count("lines of the trace are being lost: No space left on device") == 1


@pytest.mark.front_ends("attach")
def test_a_second_daemon_of_the_same_name_leaves_the_trace_alone(emulate, scratch):
    emu = emulate("webcam", flags=["--trace", scratch / "trace"])
    emu.run("v4l2-ctl", "-D")
    before = (scratch / "trace").read_text()
    assert emu.run(BINARY, "serve", "--trace", "trace", check=False).returncode == 1
    assert before and (scratch / "trace").read_text() == before
    assert "try: --name default" in emu.ctl("--name", "other", "status", check=False).stderr
