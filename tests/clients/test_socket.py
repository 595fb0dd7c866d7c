"""No client harms the daemon or another client, and a daemon's death hangs nobody."""

import errno
import os
import select
import signal

import pytest
from harness import BINARY, NOBODY
from harness.shell import Shell
from preload_client import await_blocked
from waiting import await_quiet, until


class Daemon:
    """`serve --no-cuse` on the host, under a name that no other test uses."""

    def __init__(self, host):
        self.host = host
        self.name = f"test-{os.getpid()}"
        self.serve = [BINARY, "serve", "--no-cuse", "--name", self.name, "-b", "scaler-pipeline"]
        self.attach = [BINARY, "attach", "--name", self.name, "--"]
        self.clients = Shell(host.machine, host.scratch, self.attach)
        self.start()

    def start(self):
        self.process = self.host.start("prlimit", "--nofile=1024", *self.serve)
        self.process.wait_for("^ready$")

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def assert_serves(self):
        result = self.clients.run("v4l2-ctl", "-d", "/dev/v4l-subdev0", "-C", "exposure")
        assert result.stdout.startswith("exposure: ")


@pytest.fixture
def daemon(host):
    daemon = Daemon(host)
    yield daemon
    daemon.clients.close()
    daemon.process.signal(signal.SIGTERM)
    daemon.process.wait()


def test_a_name_is_served_once_and_attach_needs_one(daemon, host):
    assert "already being served" in host.run(*daemon.serve, check=False).stderr
    daemon.assert_serves()
    absent = host.run(BINARY, "attach", "--name", "absent", "--", "true", check=False)
    assert absent.returncode == 1 and "v4l2-emu serve" in absent.stderr


def test_a_dead_daemon_gives_enodev_and_a_restart_works(daemon):
    client = daemon.clients.start_python("""
        from preload_client import SENSOR, error_of, listener
        sensor, poll, epoll = listener(), select.poll(), select.epoll()
        poll.register(sensor, select.POLLPRI)
        epoll.register(sensor, select.EPOLLPRI)
        print("waiting")
        print(sensor.error(v4l2.DQEVENT), sensor.error(v4l2.SUBDEV_G_FMT),
              error_of(os.open, SENSOR, 0), poll.poll()[0][1], epoll.poll()[0][1],
              os.major(os.fstat(sensor.fd).st_rdev), "dead")
        input()
        print(sensor.error(v4l2.SUBDEV_G_FMT), listener().error(v4l2.SUBDEV_G_FMT))""")
    client.wait_for("waiting")
    await_blocked(client.pid)
    daemon.process.kill()
    client.wait_for("dead")
    daemon.start()
    client.write("\n")
    gone = select.POLLERR | select.POLLHUP | select.POLLPRI
    assert client.wait().stdout.split()[1:] == [
        str(word) for word in [errno.ENODEV] * 3 + [gone, gone, 81, "dead", errno.ENODEV, 0]]


def test_killed_clients_leave_nothing(daemon):
    before = daemon.descriptors()
    client = daemon.clients.start_python("""
        from preload_client import listener
        sensors, epoll = [listener() for _ in range(10)], select.epoll()
        epoll.register(sensors[0])
        print("waiting")
        sensors[1].ioctl(v4l2.DQEVENT)""")
    client.wait_for("waiting")
    assert daemon.descriptors() > before + 10
    client.kill()
    until(lambda: daemon.descriptors() == before)


def test_open_files_are_capped_for_each_process_and_in_all(daemon):
    def hoard():
        client = daemon.clients.start_python("""
            from preload_client import SENSOR, error_of
            count = 0
            while not (error := error_of(os.open, SENSOR, 0)): count += 1
            print(count, error)
            input()""")
        client.wait_for(r"\d+ \d+\n")
        return client, [int(word) for word in client.stdout.split()]

    # A limit of 1024 descriptors allows 256 files.
    first, result = hoard()
    assert result == [64, errno.EMFILE]
    daemon.assert_serves()
    assert [hoard()[1] for _ in range(4)][1:] == [
        [64, errno.EMFILE], [64, errno.ENFILE], [0, errno.ENFILE]]
    first.kill()
    daemon.assert_serves()


def test_clients_that_send_rubbish_or_never_read_stall_nobody(daemon):
    before = daemon.descriptors()
    client = daemon.clients.start_python("""
        import socket, struct
        def request(op, body=b""):
            return struct.pack("HHIIIQQIHH", 1, op, 1, 0, os.O_RDWR, 0, 0, 0, 0, 0) + body
        def connect():
            handle = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
            handle.connect(os.environ["V4L2_EMU_DIR"] + "/nodes")
            return handle
        def error_after(message):
            handle = connect()
            handle.send(message)
            return struct.unpack("Ii", handle.recv(100)[:8])[1]
        print(error_after(b"x"), error_after(request(99)), error_after(request(3)),
              error_after(request(1, b"../null")))
        silent, handle = connect(), connect()
        handle.send(request(1, b"v4l-subdev0"))
        ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        socket.send_fds(handle, [request(2)], [theirs.fileno()])
        try:
            while True: ours.send(request(7))
        except ConnectionError:
            print("dropped")
        input()""")
    client.wait_for("dropped")
    assert client.stdout.split()[:4] == [str(errno.EPROTO)] * 3 + [str(errno.ENOENT)]
    client.signal(signal.SIGSTOP)
    daemon.assert_serves()
    client.kill()
    until(lambda: daemon.descriptors() == before)


def test_a_waiting_client_wakes_nobody(daemon):
    client = daemon.clients.start_python("""
        from preload_client import listener
        sensor = listener()
        print("waiting")
        select.select([], [], [sensor])""")
    client.wait_for("waiting")
    await_quiet(daemon.process.pid, client.pid)


def error_as(user, groups, path, flags):
    """The library is loaded first, since another user may not be able to read the checkout."""
    from preload_client import error_of, try_width
    held = os.open(path, os.O_RDWR)
    os.setgroups(groups)
    os.setgid(user)
    os.setuid(user)
    try_width(held)
    return [error_of(os.open, path, each) for each in flags]


@pytest.mark.front_ends("attach")
def test_the_socket_gives_what_the_real_node_gives(emulate):
    emu = emulate("scaler-pipeline")
    node, modes, refused = emu.node("Frontend"), [os.O_RDONLY, os.O_RDWR], errno.EACCES
    emu.run("chown", "0:44", node)
    for mode, groups, expected in [("660", [], [refused, refused]), ("660", [44], [0, 0]),
                                   ("640", [44], [0, refused]), ("606", [44], [refused, refused])]:
        emu.run("chmod", mode, node)
        assert emu.call(error_as, NOBODY, groups, node, modes) == expected
    assert emu.run("stat", "-c", "%a %g", node).stdout == "606 44\n"


def test_without_real_nodes_only_the_owner_is_admitted(guest):
    guest.start(BINARY, "serve", "--no-cuse", "-b", "scaler-pipeline").wait_for("^ready$")
    clients = Shell(guest.machine, guest.scratch, [BINARY, "attach", "--"])
    # The daemon asks who is calling, whatever the socket's own mode.
    clients.run("sh", "-c", "chmod 666 $V4L2_EMU_DIR/nodes")
    assert clients.call(error_as, NOBODY, [44], "/dev/v4l-subdev1", [0]) == [errno.EACCES]
