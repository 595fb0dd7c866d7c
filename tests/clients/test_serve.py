"""`serve` makes, names, checks and removes real nodes."""

import signal

import pytest
from harness import BINARY, NOBODY
from harness.emulator import device_nodes

pytestmark = pytest.mark.front_ends("cuse")

BOARD = "scaler-pipeline"


def serve(shell, *flags, **options):
    daemon = shell.start(BINARY, "serve", "-b", BOARD, *flags, **options)
    daemon.wait_for("^ready$")
    return daemon


def failure(shell, *argv, **options):
    result = shell.run(*argv, check=False, **options)
    assert (result.returncode, result.stdout) == (1, "")
    return result.stderr


def majors(shell, paths):
    return {int(word, 16) for word in shell.run("stat", "-c", "%t", *paths).stdout.split()}


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_nodes_share_one_dynamic_major_and_go_with_the_daemon(guest, ending):
    daemon = serve(guest)
    nodes = device_nodes(guest)
    assert nodes == {"/dev/media0", "/dev/video0"} | {f"/dev/v4l-subdev{n}" for n in range(3)}
    (major,) = majors(guest, nodes)
    assert major >= 234  # Where the kernel's dynamic ranges begin.
    daemon.signal(ending)
    assert daemon.wait(check=False).returncode == (-ending if ending == signal.SIGKILL else 0)
    assert not device_nodes(guest)


def test_names_in_use_are_left_alone(guest, modprobe, emulate):
    real = modprobe("vivid", "n_devs=1")
    emu = emulate(BOARD)
    assert len(emu.nodes("video")) == 1
    assert "vivid" in guest.run("v4l2-ctl", "-d", real.nodes("video")[0], "-D").stdout
    assert emu.node("Capture") == emu.nodes("video")[0]


def test_daemons_that_start_together_get_different_nodes(guest):
    daemons = [guest.start(BINARY, "serve", "-b", BOARD, "--name", f"n{n}") for n in range(3)]
    for daemon in daemons:
        daemon.wait_for("^ready$")
    assert len(device_nodes(guest)) == 3 * 5


def test_an_instance_name_is_served_once(emulate):
    emu = emulate(BOARD)
    assert "default" in failure(emu, BINARY, "serve", "-b", BOARD)
    emu.run("v4l2-emu", "attach", "--", "media-ctl", "-d", emu.media, "-p")


def test_major_81_goes_to_the_v4l2_nodes_and_can_be_shared(guest):
    serve(guest, "--major", "81")
    serve(guest, "--major", "81", "--name", "second")
    media = {"/dev/media0", "/dev/media1"}
    assert majors(guest, device_nodes(guest) - media) == {81}
    assert 81 not in majors(guest, media)
    assert guest.run("media-ctl", "-d", "/dev/media1", "-e", "Capture").stdout == "/dev/video1\n"


def test_a_major_in_use_is_refused_with_its_owner(guest, modprobe):
    modprobe("videodev")
    assert '"video4linux"' in failure(guest, BINARY, "serve", "-b", BOARD, "--major", "81")
    assert not device_nodes(guest)


@pytest.mark.parametrize("prefix, user, cause", [
    ([], NOBODY, "Permission denied"),
    (["unshare", "-m", "sh", "-c", 'mount -t tmpfs none /dev && exec "$@"', "-"], None, "No such"),
])
def test_without_cuse_it_names_the_ways_out(guest, prefix, user, cause):
    message = failure(guest, *prefix, BINARY, "serve", "-b", BOARD, user=user)
    for part in (cause, "modprobe cuse", "v4l2-emu run"):
        assert part in message


def test_a_node_that_does_not_appear_is_an_error(guest):
    private_dev = ('cp -a /dev/cuse /run && mount -t tmpfs none /dev && mv /run/cuse /dev && '
                   'exec "$@"')
    message = failure(guest, "unshare", "-m", "sh", "-c", private_dev, "-", BINARY, "serve")
    assert "/dev/media0" in message and "devtmpfs" in message


def test_no_cuse_needs_no_kernel_support(host, scratch):
    private = {"RUNTIME_DIRECTORY": scratch / "v4l2-emu/default"}
    (scratch / "v4l2-emu").mkdir()
    daemon = serve(host, "--no-cuse", env=private)
    daemon.signal(signal.SIGTERM)
    assert daemon.wait().stdout == "ready\n"


def test_an_idle_daemon_never_wakes(emulate):
    emu = emulate(BOARD)
    emu.python(f"import waiting; waiting.await_quiet({emu.daemon.pid})")
