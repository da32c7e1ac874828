"""A script that makes a temporary folder, prints its path, and waits for its parent to be done or dead.

It then removes the folder and ends its process group. Being a process of its own, it can do so after a SIGKILL too.
"""

import os
import select
import shutil
import signal
import sys
import tempfile
import time

ENDING_SIGNALS = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT)
POLL_SECONDS = 0.5
GRACE_SECONDS = 0.2
ATTEMPTS = 25


def wait_for(parent: int) -> None:
    # A fork of the parent may hold the pipe open after the parent has died.
    while os.getppid() == parent and not select.select([sys.stdin], [], [], POLL_SECONDS)[0]:
        pass


def clear_away(folder: str) -> None:
    for number in ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    os.killpg(0, signal.SIGTERM)
    for _ in range(ATTEMPTS):
        # A process that is still ending may add a file meanwhile.
        shutil.rmtree(folder, ignore_errors=True)
        if not os.path.exists(folder):
            break
        time.sleep(GRACE_SECONDS)
    os.killpg(0, signal.SIGKILL)


def main(parent: int, within: str) -> None:
    for number in ENDING_SIGNALS:
        signal.signal(number, lambda *_: sys.exit())
    folder = tempfile.mkdtemp(prefix="ssv-", dir=within)
    try:
        os.write(sys.stdout.fileno(), os.fsencode(folder) + b"\n")
        wait_for(parent)
    finally:
        clear_away(folder)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
