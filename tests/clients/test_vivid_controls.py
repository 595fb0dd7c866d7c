"""The kernel's control framework, through vivid, is the judge of ours."""

from pathlib import Path

HERE = Path(__file__).parent
SEED, STEPS = 1, 3000
OUTCOMES = {"OK", "EACCES", "EFAULT", "EINVAL", "ENOENT", "ENOSPC", "ERANGE"}


def walk(shell, node):
    return shell.run("/usr/bin/python3", HERE / "control_walk.py", node, SEED, STEPS,
                     env={"PYTHONUNBUFFERED": ""}, timeout=600).stdout.splitlines()


def test_the_same_calls_get_the_same_answers(guest, modprobe, emulate):
    vivid = modprobe("vivid", "n_devs=1", "node_types=0x1", "num_inputs=1", "input_types=0")
    expected = walk(guest, vivid.nodes("video")[0])
    assert len(expected) > STEPS
    assert {line.split(" -> ")[1].split()[0] for line in expected} == OUTCOMES

    emu = emulate(HERE / "data/vivid-controls.textproto", flags=["--quiet"])
    actual = walk(emu, emu.node("Controls"))
    differences = [f"call {number}\n  vivid: {kernel[:600]}\n  ours:  {ours[:600]}"
                   for number, (kernel, ours) in enumerate(zip(expected, actual)) if kernel != ours]
    assert not differences, "\n".join([f"{len(differences)} calls differ", *differences[:10]])
    assert len(actual) == len(expected)
