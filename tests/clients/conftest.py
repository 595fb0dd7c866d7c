"""Fixtures for tests that drive real clients. pytest stays on the host; commands go to the guest.

    /usr/bin/python3 -m pytest tests/clients/test_x.py -m "not guest"    # or -m guest, or both

    from harness import BINARY, shipped_boards, board_file

    @pytest.mark.front_ends("run", "attach")     # Without it: "run" and "cuse".
    def test_rule(emulate, scratch):
        emu = emulate("scaler-pipeline", flags=["--unpaced"])    # Names or paths, any number.
        emu.run("media-ctl", "-d", emu.media, "-p").stdout       # A failure raises.
        emu.run("v4l2-ctl", "-d", emu.node("Scaler"), "-D", check=False).returncode
        emu.run("v4l2-ctl", "--version", tools="host")           # The default is Debian 13's.
        emu.run("cam", "-l", tools="arm64")                      # libcamera 0.7, under qemu.
        waiter = emu.start("v4l2-ctl", ...)                      # In the background.
        waiter.wait_for("regex"); waiter.signal(SIGINT); waiter.wait(check=False)
        emu.python("import v4l2; print(sys.argv[1])", "x")       # Also emu.start_python().
        emu.call(function, "/dev/video0")    # Runs the function there, and returns its result.
        emu.ctl("status"); emu.log; emu.nodes("v4l-subdev"); emu.front_end

Front ends:
    run      `v4l2-emu run`, on the host
    cuse     `v4l2-emu serve` in the guest, and commands on its plain nodes
    attach   the same daemon, and each command under `v4l2-emu attach`

Fixtures:
    emulate         starts boards and returns an Emulator (harness/emulator.py). The test fails if
                    the daemon dies, ends badly or prints a sanitizer's report.
    scratch         a directory with the same path on both sides, and the commands' working
                    directory. The guest may miss changes to other host files made after its boot.
    host, guest     a Shell (harness/shell.py) with no emulator: run, start, python, call.
                    The guest boots once for the session, has cuse loaded, and runs commands as
                    root. Undo what you change in it.
    modprobe        modprobe("vivid", "n_devs=1") or modprobe("vimc") loads a module in the guest
                    until the test ends, and returns the Nodes that it made.
    systemd_guest   a Shell in a second guest, booted with systemd and udev. The whole file system
                    is writable in both guests, and the host sees none of it.

Commands take env={}, cwd=, user=NOBODY, groups=["video"], and in the foreground also input=,
check= and timeout=. Background commands are killed when the test ends. v4l2.py has ctypes structs
for direct ioctls. $V4L2_EMU_BINARY names another build of the program.
"""

import contextlib
import tempfile
from pathlib import Path

import pytest
from guest import Guest
from harness.emulator import FRONT_ENDS, Nodes, device_nodes
from harness.shell import Shell, local_machine


def pytest_generate_tests(metafunc):
    if "front_end" in metafunc.fixturenames:
        marker = metafunc.definition.get_closest_marker("front_ends")
        metafunc.parametrize("front_end", [
            pytest.param(name, marks=[] if name == "run" else [pytest.mark.guest])
            for name in (marker.args if marker else ("run", "cuse"))])


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "guests" in item.fixturenames:
            item.add_marker(pytest.mark.guest)


@pytest.fixture(scope="session")
def shared():
    with tempfile.TemporaryDirectory(prefix="v4l2-emu-") as name:
        directory = Path(name).resolve()
        directory.chmod(0o755)
        yield directory


@pytest.fixture
def scratch(shared):
    with tempfile.TemporaryDirectory(dir=shared, prefix="") as name:
        Path(name).chmod(0o777)
        yield Path(name)


@pytest.fixture(scope="session")
def guests(shared):
    """Gives the guest of either kind, booting it on first use or after a crash."""
    booted = {}

    def get(systemd):
        if systemd not in booted or not booted[systemd].alive:
            booted[systemd] = Guest(Path(tempfile.mkdtemp(dir=shared)), shared, systemd)
            if not systemd:
                booted[systemd].run("modprobe", "cuse")
        return booted[systemd]

    yield get
    for machine in booted.values():
        machine.close()


@pytest.fixture
def guest(guests, scratch):
    with contextlib.closing(Shell(guests(systemd=False), scratch)) as shell:
        yield shell


@pytest.fixture
def systemd_guest(guests, scratch):
    with contextlib.closing(Shell(guests(systemd=True), scratch)) as shell:
        yield shell


@pytest.fixture(scope="session")
def host_machine(shared):
    with contextlib.closing(local_machine([], shared / "host.log")) as machine:
        yield machine


@pytest.fixture
def host(host_machine, scratch):
    with contextlib.closing(Shell(host_machine, scratch)) as shell:
        yield shell


@pytest.fixture
def modprobe(guest):
    with contextlib.ExitStack() as stack:
        def load(module, *parameters):
            if module == "vimc":
                guest.machine.provide_vimc()
            before = device_nodes(guest)
            guest.run("modprobe", module, *parameters)
            stack.callback(guest.run, "rmmod", module)
            stack.callback(guest.close)  # A client that still runs would keep the module in use.
            return Nodes(guest, before)

        stack.callback(guest.run, "sh", "-c", UNLOAD_UNUSED)
        yield load


# videodev would keep major 81 from later tests. Its users come first in the list.
UNLOAD_UNUSED = """
for module in $(awk '/^(video|v4l2|mc |cec )/ { print $1 }' /proc/modules); do rmmod $module; done
"""


@pytest.fixture
def emulate(front_end, scratch, request):
    machine = None if front_end == "run" else request.getfixturevalue("guest").machine
    with contextlib.ExitStack() as stack:
        def start(*boards, flags=()):
            arguments = [word for board in boards for word in ("-b", board)] + list(flags)
            emulator = FRONT_ENDS[front_end](machine, scratch, arguments)
            stack.callback(emulator.stop)
            return emulator

        yield start
