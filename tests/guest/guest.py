"""Linux 6.12 under qemu, on the host's files. As a program, it runs one command there."""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from machine import ROOT, SYSTEM_PATH, CommandError, Machine, Process, fetch

# vimc.ko is outside the kernel's index of modules, so modprobe needs to be told.
VIMC_RULE = """\
install vimc modprobe -a v4l2-tpg videobuf2-dma-contig videobuf2-v4l2 videobuf2-vmalloc \
&& insmod {} $CMDLINE_OPTS
remove vimc rmmod vimc
"""


class Guest(Machine):
    """A booted guest. Only its changes under `shared` reach the host, and only there is it sure
    to see the host's later changes. `log` is its console. `work` takes its boot files."""

    def __init__(self, work, shared, systemd=False):
        fetch("kernel")  # Outside the time allowed for booting.
        init = "systemd" if systemd else "plain"
        console = work / "console.log"

        def launch(agent):
            with console.open("wb") as log:
                return subprocess.Popen(
                    [ROOT / "tests/guest/boot", work, shared, str(agent.fileno()), init],
                    pass_fds=[agent.fileno()], stdin=subprocess.DEVNULL, stdout=log, stderr=log)

        super().__init__(launch, console)

    def provide_vimc(self):
        """Makes `modprobe vimc` work, building the module on first use."""
        rule = VIMC_RULE.format(shlex.quote(str(fetch("vimc") / "vimc.ko")))
        self.run("sh", "-c", "mkdir -p /run/modprobe.d && cat >/run/modprobe.d/vimc.conf",
                 input=rule)

    def close(self, timeout=0):
        # It has no disk, so there is nothing to shut down.
        return super().close(timeout)


class EchoedProcess(Process):
    """Passes its output on as it comes."""

    def receive(self, kind, value):
        if kind not in self.output:
            super().receive(kind, value)
            return
        stream = getattr(sys, kind).buffer
        try:
            stream.write(value)
            stream.flush()
        except BrokenPipeError:
            self._send("kill", None)


def parse_arguments():
    parser = argparse.ArgumentParser(
        prog="./dev guest", description="Runs COMMAND as root under Linux 6.12, with cuse loaded.")
    parser.add_argument("--systemd", action="store_true", help="boot systemd and udev first")
    parser.add_argument("--vimc", action="store_true", help="let `modprobe vimc` work")
    parser.add_argument("--share", type=Path, metavar="DIR",
                        help="the directory, named by $SHARED, whose changes reach the host")
    parser.add_argument("--timeout", type=float, default=600, metavar="SECONDS",
                        help="give up on COMMAND with status 124 (default: %(default)s)")
    parser.add_argument("command", metavar="COMMAND", help="a program, or one line for the shell")
    parser.add_argument("arguments", metavar="ARGUMENT", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    if options.share and not options.share.is_dir():
        parser.error(f"--share: {options.share} is not a directory")
    return options


def run_command(guest, shared, options):
    if options.vimc:
        guest.provide_vimc()
    guest.run("modprobe", "cuse")
    argv = [options.command, *options.arguments]
    if not options.arguments:
        argv = ["bash", "-c", *argv]
    path = f"{ROOT}/build/bin:{fetch('clients')}/bin:{SYSTEM_PATH}"
    try:
        status = guest.run(*argv, env={"PATH": path, "SHARED": shared}, cwd=os.getcwd(),
                           check=False, timeout=options.timeout,
                           process_type=EchoedProcess).returncode
    except CommandError:
        print(f"dev: the command did not end within {options.timeout:g} s", file=sys.stderr)
        return 124
    return status if status >= 0 else 128 - status


def main():
    options = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="v4l2-emu-guest-") as work:
        shared = (options.share or Path(work)).resolve()
        guest = Guest(Path(work), shared, options.systemd)
        try:
            return run_command(guest, shared, options)
        finally:
            guest.close()


if __name__ == "__main__":
    try:
        sys.exit(main())
    except CommandError as error:
        sys.exit(f"dev: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
