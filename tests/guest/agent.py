"""Runs commands on behalf of machine.py, wherever it is started: in the guest or under `run`.

Requests arrive on standard input and events leave on standard output, each a marshalled
(process number, kind, value). At the end of its input it kills what still runs.
"""

import marshal
import os
import selectors
import signal
import subprocess
import sys
import threading

processes = {}
output_lock = threading.Lock()


def report(number, kind, value):
    with output_lock:
        sys.stdout.buffer.write(marshal.dumps((number, kind, value)))
        sys.stdout.buffer.flush()


def relay(number, process):
    with selectors.PollSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ, "stdout")
        if process.stderr:
            selector.register(process.stderr, selectors.EVENT_READ, "stderr")
        while selector.get_map():
            for key, _ in selector.select():
                if data := os.read(key.fd, 1 << 16):
                    report(number, key.data, data)
                else:
                    selector.unregister(key.fileobj)
                    key.fileobj.close()
    status = process.wait()
    del processes[number]
    report(number, "exit", status)


def start(number, argv, env, cwd, user, groups, stderr):
    identity = {} if user is None else {"user": user, "group": user, "extra_groups": groups}
    log = open(stderr, "ab") if stderr else None
    try:
        process = subprocess.Popen(
            argv, env=os.environ | env, cwd=cwd, bufsize=0, start_new_session=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log or subprocess.PIPE,
            **identity)
    except (OSError, KeyError) as error:
        report(number, "stderr", f"{error}\n".encode())
        report(number, "exit", 127)
        return
    finally:
        if log:
            log.close()
    processes[number] = process
    report(number, "pid", process.pid)
    threading.Thread(target=relay, args=(number, process), daemon=True).start()


def act(process, kind, value):
    try:
        if kind == "signal":
            process.send_signal(value)
        elif kind == "kill":
            os.killpg(process.pid, signal.SIGKILL)
        elif value is None:
            process.stdin.close()
        else:
            process.stdin.write(value)
    except (ProcessLookupError, BrokenPipeError):
        pass  # It has just ended, which its own event tells.


def main():
    # A shell starts background jobs with these ignored, and commands would inherit that.
    for number in signal.SIGINT, signal.SIGQUIT:
        signal.signal(number, signal.SIG_DFL)
    report(0, "ready", None)
    while sys.stdin.buffer.peek(1):
        number, kind, value = marshal.load(sys.stdin.buffer)
        if kind == "start":
            start(number, **value)
        elif process := processes.get(number):
            act(process, kind, value)
    for process in list(processes.values()):
        act(process, "kill", None)
    os._exit(0)  # The relays may be in mid-write, which a normal exit would trip over.


main()
