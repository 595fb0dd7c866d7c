"""The guest gives what the other tests rely on."""

import signal

import pytest
import v4l2
from harness import UNPRIVILEGED, CommandError


def test_guest_runs_linux_6_12_with_cuse(guest):
    assert guest.run("uname", "-r").stdout.startswith("6.12.")
    guest.run("test", "-c", "/dev/cuse")


def test_output_and_status_come_back(guest):
    result = guest.run("sh", "-c", "cat; echo err >&2; exit 7", input="out", check=False)
    assert (result.stdout, result.stderr, result.returncode) == ("out", "err\n", 7)


def test_only_the_scratch_directory_reaches_the_host(guest, scratch, tmp_path):
    (scratch / "in").write_text("data")
    guest.run("sh", "-c", 'cp in out && mkdir -p "$0" && cp in "$0"', tmp_path)
    assert (scratch / "out").read_text() == "data"
    assert not (tmp_path / "in").exists()


def test_background_commands_take_signals_and_waits_are_bounded(guest):
    sleeper = guest.start("sleep", "infinity")
    with pytest.raises(CommandError, match="did not end"):
        sleeper.wait(timeout=0.1)
    sleeper.signal(signal.SIGINT)
    assert sleeper.wait(check=False).returncode == -signal.SIGINT


@pytest.mark.parametrize("module", ["vivid", "vimc"])
def test_the_kernels_test_drivers_load(guest, modprobe, module):
    def driver(path):
        with v4l2.Device(path) as device:
            return device.ioctl(v4l2.QUERYCAP).driver

    assert guest.call(driver, modprobe(module).nodes("video")[0]) == module.encode()


def test_systemd_and_udev_run_on_request(systemd_guest):
    systemd_guest.run("systemctl", "is-active", "systemd-udevd.service")


def test_debian_13_tools_need_no_root(host):
    assert "1.30.1" in host.run("v4l2-ctl", "--version", user=UNPRIVILEGED).stdout
    assert "v0.4.0" in host.run("cam", "--list", user=UNPRIVILEGED).stderr
