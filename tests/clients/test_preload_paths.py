"""The nodes are in /dev, /sys and udev's database, and other files are as they were."""

import ctypes
import errno
import os
import re
import stat

import pytest
from harness import BINARY, UNPRIVILEGED, copy_program, debian13

pytestmark = pytest.mark.front_ends("run")

NODES = ["media0", "v4l-subdev0", "v4l-subdev1", "v4l-subdev2", "video0"]
LIBRARY = BINARY.parents[1] / "lib/v4l2-emu/libv4l2-emu-preload.so"


@pytest.fixture
def emu(emulate):
    return emulate("scaler-pipeline")


def test_every_spelling_names_one_character_device(emu):
    def client():
        from preload_client import libc
        dev, fd = os.open("/dev", os.O_PATH), os.open("/dev/video0", os.O_RDWR)
        found = [os.stat(path) for path in (
            "/dev/video0", "//dev//video0", "/dev/./video0", "/usr/../dev/video0",
            "/sys/class/video4linux/../../../dev/video0")]
        number = f"{os.major(found[0].st_rdev)}:{os.minor(found[0].st_rdev)}"
        found += [os.stat(f"/dev/char/{number}"), os.lstat("/dev/video0"), os.fstat(fd),
                  os.stat("video0", dir_fd=dev), os.fstat(os.open("video0", 0, dir_fd=dev))]
        for directory, path in ("/", "dev/video0"), ("/dev", "video0"), ("/usr", "../dev/video0"):
            os.chdir(directory)
            found.append(os.stat(path))
        new, old, old_fd = (ctypes.create_string_buffer(256) for _ in range(3))
        libc.stat(b"/dev/video0", new)
        libc["__xstat"](1, b"/dev/video0", old)
        libc["__fxstat64"](1, fd, old_fd)
        return (list({(s.st_mode, os.major(s.st_rdev), s.st_size, s.st_ino) for s in found}),
                new.raw == old.raw == old_fd.raw, os.access("/dev/video0", os.R_OK | os.W_OK))

    (only,), old_calls_agree, accessible = emu.call(client)
    assert only[:3] == (stat.S_IFCHR | 0o660, 81, 0) and old_calls_agree and accessible


def test_tools_list_the_nodes(emu):
    listing = emu.run("ls", "-l", "/dev")
    assert listing.stderr == ""
    pattern = r"^crw-rw---- .* ((?:media|video|v4l-subdev)\d)$"
    assert re.findall(pattern, listing.stdout, re.M) == NODES
    assert emu.run("bash", "-c", "cd /dev; echo media? v4l-* video*").stdout.split() == NODES
    assert emu.run("find", "/dev", "-type", "c", "-name", "video*").stdout == "/dev/video0\n"
    redirected = emu.run("sh", "-c", "stat -c '%F %t' - </dev/video0")
    assert redirected.stdout == "character special file 51\n"


def test_listings_have_the_hosts_entries_too_and_each_once(emu):
    def client():
        from preload_client import libc
        entries = ctypes.POINTER(ctypes.c_void_p)()
        count = libc.scandir(b"/dev", ctypes.byref(entries), None, libc.alphasort)
        scanned = [ctypes.string_at(entries[i] + 19).decode() for i in range(count)]
        matches = (ctypes.c_size_t * 16)()
        libc.glob(b"/dev/v4l-subdev*", 0, None, matches)
        fd = os.open("/dev", os.O_RDONLY)
        return os.listdir("/dev"), os.listdir(fd), os.listdir(fd), scanned, matches[0]

    by_path, by_fd, rewound, scanned, matches = emu.call(client)
    assert by_path == by_fd == rewound and matches == 3
    assert scanned == sorted(by_path + [".", ".."]) and len(set(scanned)) == len(scanned)
    assert set(by_path) >= {"null", "zero", *NODES}


def test_sysfs_describes_each_node(emu):
    def client():
        own = "/sys/class/video4linux/v4l-subdev1"
        number = open(f"{own}/dev").read().strip()
        os.chdir(f"/sys/dev/char/{number}/device")
        return (number, open(f"{own}/name").read(), open(f"/sys/dev/char/{number}/uevent").read(),
                os.getcwd(), os.path.realpath(own), os.listdir())

    number, name, uevent, device, real, siblings = emu.call(client)
    assert name == "Frontend\n"
    assert uevent == f"MAJOR=81\nMINOR={number[3:]}\nDEVNAME=v4l-subdev1\n"
    assert device.startswith("/sys/devices/platform/") and "media0" in siblings
    assert real == f"{device}/video4linux/v4l-subdev1"
    assert emu.run("realpath", f"/sys/dev/char/{number}").stdout == f"{real}\n"


def test_sysfs_counts_each_boards_video_nodes_and_then_its_sub_devices(emulate):
    emu = emulate("scaler-pipeline", "scaler-pipeline")
    names = ["video0", "v4l-subdev0", "v4l-subdev2", "video1", "v4l-subdev3"]
    indexes = emu.run("cat", *(f"/sys/class/video4linux/{name}/index" for name in names))
    assert indexes.stdout == "0\n1\n3\n0\n1\n"


def test_the_tree_is_found_from_any_directory_on_the_way(emu):
    for directory, path, entry in [("/dev", ".", "video0"), ("/", "sys/class", "video4linux"),
                                   ("/sys/class", "video4linux", "video0"), ("/dev", "dma_heap", "system"),
                                   ("/sys/class", "../bus/media/devices", "media0")]:
        assert entry in emu.run("ls", path, cwd=directory).stdout.split()
    assert emu.run("find", "/sys/class", "-maxdepth", "2", "-name", "video0").stdout != ""


def test_dev_is_listed_through_a_link_or_an_inherited_descriptor(emu, scratch):
    def client():
        from preload_client import libc
        entries = ctypes.POINTER(ctypes.c_void_p)()
        count = libc.scandir(b"link", ctypes.byref(entries), None, libc.alphasort)
        return [ctypes.string_at(entries[i] + 19).decode() for i in range(count)]

    (scratch / "link").symlink_to("/dev")
    expected = emu.run("ls", "/dev").stdout
    assert "video0" in expected.split()
    for command in "ls link/", "ls /proc/self/fd/7/ 7</dev", "cd link; ls":
        assert emu.run("sh", "-c", command).stdout == expected
    assert set(emu.call(client)) == {".", "..", *emu.run("ls", "-A", "/dev").stdout.split()}
    inherited = "/usr/bin/python3 -c 'import os; print(*os.listdir(7))' 7</dev"
    assert set(emu.run("sh", "-c", inherited).stdout.split()) >= set(NODES)
    for link in "link/", f"{scratch}/link/":
        # It fails for the emulator's directories, such as dma_heap, which the link does not reach.
        listing = emu.run("ls", "-l", link, check=False).stdout
        assert re.search(r"^crw-rw---- .* video0$", listing, re.M)


@pytest.mark.parametrize("command, entry", [
    ("cd /sys/class/mem; ls ../video4linux", "video0"),
    ("cd /sys/devices/system; cat ../platform/*/video4linux/video0/name", "Capture"),
    ("cd /sys/class/video4linux; ls ../mem", "null"),
    ("cd /dev/dma_heap; stat -c %F system", "character"),
    ("ls /var/run/udev/data", "c81:0"),
])
def test_the_tree_is_found_from_beside_it_and_the_host_from_inside_it(emu, command, entry):
    assert entry in emu.run("sh", "-c", command).stdout.split()


def test_a_nodes_mode_owner_and_times_can_be_changed(host, scratch):
    script = """
        exec 7</dev/video0
        chmod 400 /dev/video0 && chgrp "$(id -g)" /dev/video0 && touch -d @5 /dev/video0
        stat -c '%F %a %Y' /dev/video0 - <&7
        true </dev/video0 && ! (: >/dev/video0) && ! test -w /dev/video0
        /usr/bin/python3 -c 'import os; os.fchmod(7, 0o666); os.fchown(7, -1, -1); os.utime(7, (9, 9))'
        stat -c '%a %Y' /dev/video0 && : >/dev/video0"""
    result = host.run(copy_program(scratch), "run", "--", "sh", "-ec", script, user=UNPRIVILEGED)
    assert result.stdout == "character special file 400 5\n" * 2 + "666 9\n"
    assert "/dev/video0: Permission denied" in result.stderr


def test_no_call_says_that_a_node_is_missing_or_takes_it_away(emu):
    def client():
        from preload_client import error_of
        node = "/dev/video0"
        return [error_of(*call) for call in [
            (os.statvfs, node), (os.pathconf, node, "PC_NAME_MAX"), (os.truncate, node, 0),
            (os.mkdir, node), (os.symlink, "x", node), (os.mknod, node), (os.unlink, node),
            (os.rename, node, "x"), (os.rmdir, "/sys/class/video4linux"), (os.stat, node)]]

    assert emu.call(client) == [0, 0, errno.EINVAL] + [errno.EEXIST] * 3 + [errno.EACCES] * 3 + [0]


def test_each_i2c_address_is_a_device(emulate, scratch):
    names = ["cam 10-0036", "cam 11-0036", "lens 11-0036", "cam 11-36"]
    (scratch / "board").write_text("".join(
        f'entity {{ name: "{name}" sensor {{ mode {{ format: "Y8_1X8/64x64" }} }} }}\n'
        for name in names))

    def client():
        links = [f"/sys/class/video4linux/v4l-subdev{number}/device" for number in range(4)]
        return ([os.path.realpath(link).removeprefix("/sys/devices/platform/")
                 for link in links],
                all("media0" in os.listdir(link) for link in links))

    assert emulate(scratch / "board").call(client) == (
        ["v4l2-emu.0/10-0036", "v4l2-emu.0/11-0036", "v4l2-emu.0/11-0036", "v4l2-emu.0"], True)


def udev_devices(library):
    """The node and parent of each media, V4L2 and memory device that libudev finds."""
    udev = ctypes.CDLL(library)

    def call(name, *arguments, result=ctypes.c_void_p):
        function = udev[name]
        function.restype = result
        value = function(*arguments)
        return ctypes.c_void_p(value) if result is ctypes.c_void_p else value

    context, found = call("udev_new"), {}
    for subsystem in b"media", b"video4linux", b"mem":
        search = call("udev_enumerate_new", context)
        call("udev_enumerate_add_match_subsystem", search, subsystem)
        if subsystem != b"mem":  # A host without udev has initialised nothing.
            call("udev_enumerate_add_match_is_initialized", search)
        call("udev_enumerate_scan_devices", search)
        entry = call("udev_enumerate_get_list_entry", search)
        while entry:
            device = call("udev_device_new_from_syspath", context,
                          call("udev_list_entry_get_name", entry))
            number = call("udev_device_get_devnum", device, result=ctypes.c_ulong)
            device = call("udev_device_new_from_devnum", context, ord("c"), ctypes.c_ulong(number))
            parent = call("udev_device_get_parent", device)
            found[call("udev_device_get_devnode", device, result=ctypes.c_char_p).decode()] = (
                call("udev_device_get_syspath", parent, result=ctypes.c_char_p))
            entry = call("udev_list_entry_get_next", entry)
    return found


def test_libudev_finds_each_board_and_the_hosts_devices(emulate):
    found = emulate("scaler-pipeline", "scaler-pipeline").call(udev_devices, "libudev.so.1")
    assert len([path for path in found if re.search("media|video|subdev", path)]) == 2 * len(NODES)
    assert "/dev/null" in found
    assert found["/dev/media0"] == found["/dev/video0"] == found["/dev/v4l-subdev2"]
    assert found["/dev/media1"] == found["/dev/video1"] != found["/dev/video0"]
    # libcamera makes a camera's id of this.
    again = emulate("scaler-pipeline").call(udev_devices, "libudev.so.1")
    assert again["/dev/video0"] == found["/dev/video0"]


def test_other_files_cost_no_system_call(host, scratch):
    code = """if 1:
        import os, select
        if os.path.exists("/dev/video0"): node = os.open("/dev/video0", 0)
        os.getppid()
        for path in "/etc/passwd", "/dev/zero", "/sys/dev/block", "file", "./file":
            os.stat(path)
            fd = os.open(path, os.O_RDONLY)
            poll = select.poll()
            poll.register(fd)
            poll.poll(0), select.select([fd], [], [], 0), os.fstat(fd)
            if "sys" not in path: os.read(fd, 1)
            os.close(fd)
        os.path.exists("/usr/missing")
        os.getppid()"""
    (scratch / "file").write_text("x")

    def calls(*prefix):
        trace = host.run(*prefix, "strace", "/usr/bin/python3", "-c", code).stderr
        return re.findall(r"^(?!brk|mmap|munmap)(\w+)\(", trace.split("getppid")[1], re.M)

    plain = calls()
    assert len(plain) >= 35 and calls(BINARY, "run", "-b", "scaler-pipeline", "--") == plain


def test_a_plain_ioctl_is_one_round_trip(emu):
    code = """if 1:
        import os, preload_client as p
        fd = p.frontend(100)
        os.getppid(), p.try_width(fd), os.getppid()"""
    trace = emu.run("strace", "/usr/bin/python3", "-c", code).stderr.split("getppid")[1]
    assert re.findall(r"^(?!brk|mmap|munmap)(\w+)\(", trace, re.M) == ["sendmsg", "recvmsg"]


def test_the_library_needs_libc_and_exports_only_its_names(host):
    def exports(path):
        lines = host.run("nm", "-D", "--defined-only", path).stdout.splitlines()
        return {line.split()[-1].split("@")[0] for line in lines}

    dynamic = host.run("readelf", "-d", LIBRARY).stdout
    assert re.findall(r"NEEDED.*\[(.*)\]", dynamic) == ["libc.so.6"]
    libc = next((debian13() / "root/usr/lib").glob("*/libc.so.6"))
    assert {"open", "ioctl"} < exports(LIBRARY) < exports(libc)


def test_run_hides_the_hosts_cameras_and_attach_does_not(guest, modprobe):
    real = modprobe("vivid", "n_devs=1").nodes("video")
    look = ["sh", "-c", "echo /dev/video* /dev/media*; ls /sys/class/video4linux /sys/bus/media/*s"]
    words = guest.run(BINARY, "run", "-b", "scaler-pipeline", "--", *look).stdout.split()
    assert {os.path.basename(word) for word in words if word[-1].isdigit()} == set(NODES)
    hidden = guest.run(BINARY, "run", "-b", "scaler-pipeline", "--", "cat", real[-1], check=False)
    assert "No such file" in hidden.stderr

    guest.start(BINARY, "serve", "-b", "scaler-pipeline").wait_for("^ready$")
    names = guest.run(BINARY, "attach", "--", "sh", "-c", "cat /sys/class/video4linux/video*/name")
    assert len(names.stdout.splitlines()) == len(real) + 1 and "Capture\n" in names.stdout
    assert "vivid" in guest.run(BINARY, "attach", "--", "v4l2-ctl", "-d", real[0], "-D").stdout
