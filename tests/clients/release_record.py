"""What a release promises to keep, as unmodified clients see it."""

import hashlib
import json
import re

from harness.streaming import capture

# It varies from run to run, or is for people.
UNPROMISED = {"time", "pid", "reason", "timestamp", "userptr"}


def entities(emu):
    """For each entity's id: its name, its number of pads and its node."""
    found = re.findall(r"^- entity (\d+): (.*) \((\d+) pads?,.*\n.*\n(?: *device node name (.*))?",
                       emu.run("media-ctl", "-p").stdout, re.MULTILINE)
    return {number: f"{name}, {pads} pads, {node}" for number, name, pads, node in found}


def frames(emu, node, setup):
    """The digest of two frames, after the commands of `setup`."""
    emu.run("sh", "-ec", "\n".join(setup))
    return hashlib.sha256(capture(emu, node, count=2)).hexdigest()[:16]


def trace_of_scenario(host, binary, scenario):
    host.run(binary, "run", "--unpaced", "--scenario", scenario, "--trace", "trace.json", "--",
             "v4l2-ctl", "-v", "width=640,height=480", "--stream-mmap", "--stream-count=20",
             check=False)
    return host.scratch / "trace.json"


def calls(trace, name):
    """The promised part of each line for one ioctl."""
    def promised(pairs):
        # v4l2-ctl leaves parts of its requests uninitialised, so only their keys count.
        return {key: dict.fromkeys(value) if key == "request" else value
                for key, value in pairs if key not in UNPROMISED}

    lines = [json.loads(line, object_pairs_hook=promised) for line in trace.open()]
    return [line for line in lines if line.get("ioctl") == name]
