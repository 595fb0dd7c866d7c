"""Bounded waits for what gives no signal. They work in tests and in their clients alike."""

import time

# Seconds. Less than the harness allows a command, so that a client's own traceback shows.
PATIENCE = 240


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the condition never came to hold"
        time.sleep(0.005)


def await_quiet(*pids):
    """Waits for a whole second in which none of the processes wakes."""
    def switches(pid):
        with open(f"/proc/{pid}/status") as status:
            return [line for line in status if "ctxt_switches" in line]

    def quiet_for_a_second():
        before = [*map(switches, pids)]
        time.sleep(1)
        return [*map(switches, pids)] == before

    until(quiet_for_a_second)
