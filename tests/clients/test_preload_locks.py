"""Locks on a node exclude as they do on any file, which is the judge here."""

import errno
import os
import signal
import sys

import pytest
from harness import BINARY
from harness.shell import Shell


def lock_story(path, kind):
    """Whether a rival process can take the lock, after each step."""
    import fcntl, struct, subprocess

    def lock(fd, exclusive=True):
        try:
            if kind == "flock":
                fcntl.flock(fd, (fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH) | fcntl.LOCK_NB)
            elif kind == "lockf" and exclusive:
                os.lockf(fd, os.F_TLOCK, 0)
            else:
                fcntl.fcntl(fd, fcntl.F_OFD_SETLK if kind == "ofd" else fcntl.F_SETLK, struct.pack(
                    "hhqqi4x", fcntl.F_WRLCK if exclusive else fcntl.F_RDLCK, 0, 0, 0, 0))
        except OSError as error:
            return error.errno
        return 0

    def rival(exclusive=True):
        if (child := os.fork()) == 0:
            os._exit(lock(os.open(path, os.O_RDWR), exclusive))
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    first, second = os.open(path, os.O_RDWR), os.open(path, os.O_RDWR)
    story = {"shared": (lock(first, False), rival(False), rival()),
             "exclusive": (lock(first), rival(False)),
             "own other file": lock(second)}
    os.close(second)
    story["other file closed"] = rival()
    lock(first)
    copy = os.dup(first)
    os.close(first)
    story["copy left"] = rival(), lock(copy), rival()
    keeper = subprocess.Popen(["cat"], stdin=subprocess.PIPE, pass_fds=[copy])
    os.close(copy)
    story["child has it"] = rival()
    keeper.communicate()
    story["all closed"] = rival()
    story["read only"] = lock(os.open(path, os.O_RDONLY))
    story["path only"] = lock(os.open(path, os.O_PATH))
    return story


@pytest.mark.front_ends("run")
@pytest.mark.parametrize("kind", ["flock", "lockf", "fcntl", "ofd"])
def test_a_node_is_locked_as_a_file_is(emulate, scratch, kind):
    emu = emulate("webcam")
    (scratch / "file").touch()
    expected = emu.call(lock_story, "file", kind)
    assert expected["exclusive"] == (0, errno.EAGAIN) and expected["all closed"] == 0
    assert emu.call(lock_story, "/dev/media0", kind) == expected


@pytest.mark.front_ends("run")
def test_nodes_have_separate_locks(emulate):
    script = "exec 7</dev/video0; flock -n 7; for node in media0 video1 video0; do "
    script += "flock -n /dev/$node true; echo $?; done"
    assert emulate("webcam", "webcam").run("sh", "-c", script).stdout.split() == ["0", "0", "1"]


@pytest.mark.front_ends("run")
def test_a_record_lock_names_its_owner_and_lasts_through_exec(emulate):
    def client():
        import fcntl, struct, subprocess
        holder = """if True:
            import os, sys
            os.set_inheritable(fd := os.open("/dev/media0", os.O_RDWR), True)
            os.lockf(fd, os.F_LOCK, 0)
            os.execlp("bash", "bash", "-c", f"echo; read; exec {fd}<&-; echo; read")"""
        child = subprocess.Popen([sys.executable, "-c", holder], stdin=subprocess.PIPE,
                                 stdout=subprocess.PIPE, bufsize=0)
        fd, seen = os.open("/dev/media0", os.O_RDWR), []
        for _ in range(2):
            child.stdout.readline()
            found = fcntl.fcntl(fd, fcntl.F_GETLK, struct.pack("hhqqi4x", fcntl.F_WRLCK, 0, 0, 0, 0))
            seen.append(struct.unpack("hhqqi4x", found)[4] == child.pid)
            child.stdin.write(b"\n")
        return seen

    assert emulate("webcam").call(client) == [True, False]


@pytest.mark.parametrize("call", ["flock", "lockf"])
def test_an_attached_client_waits_for_another_until_that_dies(host, call):
    name = f"locks-{os.getpid()}"
    daemon = host.start(BINARY, "serve", "--no-cuse", "--name", name)
    daemon.wait_for("^ready$")
    clients = Shell(host.machine, host.scratch, [BINARY, "attach", "--name", name, "--"])
    code = f"""
        import fcntl
        from preload_client import error_of
        fd = os.open(sys.argv[1], os.O_RDWR)
        print("tried", error_of(fcntl.{call}, fd, fcntl.LOCK_EX | fcntl.LOCK_NB))
        fcntl.{call}(fd, fcntl.LOCK_EX)
        print("locked")
        input()"""
    node = clients.run("sh", "-c", "ls $V4L2_EMU_DIR/root/dev | grep media").stdout.strip()
    first = clients.start_python(code, f"/dev/{node}")
    first.wait_for("locked")
    second = clients.start_python(code, f"/dev/{node}")
    second.wait_for(r"tried \d+\n")
    assert second.stdout == f"tried {errno.EAGAIN}\n"
    first.kill()
    second.wait_for("locked")
    clients.close()
    daemon.signal(signal.SIGTERM)
    daemon.wait()


@pytest.mark.front_ends("run")
def test_libcamera_cannot_acquire_a_camera_that_is_locked(emulate):
    emu = emulate("vimc")
    holder = emu.start_python("""
        os.lockf(os.open("/dev/media0", os.O_RDWR), os.F_LOCK, 0)
        print("locked")
        input()""")
    holder.wait_for("locked")
    capture = "cam", "-c1", "--capture=1", "-s", "width=642,height=480"
    refused = emu.run(*capture, check=False)
    assert "Failed to acquire camera" in refused.stdout + refused.stderr
    holder.kill()
    assert "bytesused" in emu.run(*capture).stdout
