"""The installed files work on their own. The guest gives a machine that may be installed into."""

import os
import re
import subprocess

import pytest
from harness import BINARY, NOBODY, ROOT
from harness.emulator import device_nodes

BUILD = BINARY.parent.parent
STREAM = "run -- v4l2-ctl --stream-mmap --stream-count=5"


@pytest.fixture(scope="module")
def package(shared):
    subprocess.run(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", shared / "package"],
                   check=True, timeout=600)
    (path,) = (shared / "package").glob("*.deb")
    return path


@pytest.fixture
def installed(systemd_guest, package):
    # The guest takes minutes over the other packages' file lists and triggers, so dpkg gets a
    # database that has only their versions.
    systemd_guest.run("sh", "-c", """
        mkdir -p /run/dpkg/info /run/dpkg/updates
        cd /var/lib/dpkg && cp --parents status info/format /run/dpkg""")
    dpkg = ["dpkg", "--admindir=/run/dpkg"]
    systemd_guest.run(*dpkg, "--install", package)
    yield systemd_guest
    systemd_guest.run(*dpkg, "--purge", "v4l2-emu")
    assert not device_nodes(systemd_guest)


def stream_without_the_checkout(shell, program):
    """Hides the checkout and the build in a mount namespace, and drops root."""
    script = f"""
        mount -t tmpfs none '{BUILD}' && mount -t tmpfs none '{ROOT}' && ! test -e '{BINARY}' &&
        exec setpriv --reuid={NOBODY} --regid={NOBODY} --clear-groups '{program}' {STREAM}"""
    result = shell.run("unshare", "-m", "sh", "-c", script, tools="host")
    assert (result.stdout + result.stderr).count("<") == 5  # v4l2-ctl's mark for a frame.


def test_an_install_works_under_any_prefix_even_after_a_move(host, guest, scratch):
    host.run("cmake", "--install", BUILD, "--prefix", scratch / "first")
    unit = (scratch / "first/lib/systemd/system/v4l2-emu@.service").read_text()
    assert f'"{scratch}/first/bin/v4l2-emu" serve' in unit
    assert (scratch / "first/share/v4l2-emu/proto/board.proto").is_file()
    os.rename(scratch / "first", scratch / "second")
    stream_without_the_checkout(guest, scratch / "second/bin/v4l2-emu")


def test_every_link_of_the_installed_manual_leads_somewhere(host, scratch):
    host.run("cmake", "--install", BUILD, "--prefix", scratch)
    links = [page.parent / link for page in (scratch / "share/doc/v4l2-emu").rglob("*.md")
             for link in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())]
    assert len(links) > 50 and [link for link in links if not link.exists()] == []


@pytest.mark.unsanitized("those builds have no arm64 library")
def test_the_package_has_the_arm64_library_and_needs_no_arm64_package(host, package):
    assert "aarch64/libv4l2-emu-preload.so" in host.run("dpkg-deb", "-c", package).stdout
    needs = host.run("dpkg-deb", "-f", package, "Depends").stdout
    assert "libc6 (" in needs and "libfuse3" in needs and "arm64" not in needs


def test_the_package_gives_a_program_and_a_service(installed):
    stream_without_the_checkout(installed, "/usr/bin/v4l2-emu")

    def query(groups, *prefix, command="-D"):
        return installed.run(*prefix, "v4l2-ctl", "-d", "/dev/video0", *command.split(),
                             user=NOBODY, groups=groups, check=False, tools="host")

    # The unit is started, so the nodes must be there and in their group.
    installed.run("systemctl", "start", "v4l2-emu@webcam")
    attach = ["/usr/bin/v4l2-emu", "attach", "--name", "webcam", "--"]
    for prefix, method in ([], "user"), (attach, "mmap"):
        member = query(["video"], *prefix, command=f"--stream-{method} --stream-count=3")
        assert (member.stdout + member.stderr).count("<") == 3, member
        stranger = query([], *prefix)
        assert stranger.returncode != 0 and "Permission denied" in stranger.stderr

    installed.run("systemctl", "kill", "--signal=KILL", "v4l2-emu@webcam")
    installed.run("sh", "-c", """
        until test "$(systemctl show -P NRestarts "$0")" = 1 && systemctl is-active "$0"; do
          sleep 0.2
        done""", "v4l2-emu@webcam")
    assert query(["video"]).returncode == 0

    installed.run("sh", "-c", """
        v4l2-emu boards scaler-pipeline >/etc/v4l2-emu/mine.textproto
        echo 'OPTIONS=--major 81' >/etc/v4l2-emu/mine.conf
        systemctl start v4l2-emu@mine""")
    assert installed.run("stat", "-c", "%t %G %a", "/dev/video1").stdout == "51 video 660\n"
    assert "Scaler" in installed.run("media-ctl", "-d", "/dev/media1", "-p").stdout


def test_the_man_page_has_every_command_and_option(host):
    def help_of(*command):
        return host.run(BINARY, *command, "--help").stdout

    page = (ROOT / "packaging/v4l2-emu.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w+)", help_of().split("Commands:")[1].split("\n\n")[0], re.M)
    assert "serve" in commands
    for command in commands:
        assert f"\n.B {command}\n" in page
        for option in re.findall(r"^  (?:-.,)?(--[a-z-]+)", help_of(command), re.M):
            assert re.search(rf"^\.B[IR]? .*{option}\b", page, re.M), option


@pytest.mark.parametrize("line, expected", [
    ("se", "serve"), ("serve --no", "--no-cuse"), ("run -b scaler-pi", "scaler-pipeline"),
    ("graph webcam --format s", "svg"), ("boards webc", "webcam"), ("run -- media-ct", "media-ctl"),
    ("ctl un", "unplug"), ("ctl fail video0 --ti", "--times"),
])
def test_bash_completes(host, line, expected):
    script = """
        source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _v4l2_emu "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; printf '%s\n' "${COMPREPLY[@]}" """
    words = host.run("bash", "-c", script, ROOT / "packaging/completion.bash", "v4l2-emu",
                     *line.split()).stdout
    assert set(words.split()) == {expected}
