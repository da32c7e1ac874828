"""A temporary folder and the processes that use it. Neither outlasts this process, however that ends."""

import os
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen

from ._errors import Error

KEEPER = Path(__file__).with_name("_keeper.py")
PATIENCE_SECONDS = 2


class Workspace:
    def __init__(self) -> None:
        within = tempfile.gettempdir()
        # In a group of its own, it is spared the signals with which Jupyter interrupts or kills the kernel's group.
        command = [sys.executable, "-I", "-S", str(KEEPER), str(os.getpid()), within]
        self._keeper = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, process_group=0, bufsize=0)
        self._processes: list[Popen[bytes]] = []
        self.close = weakref.finalize(self, _close, os.getpid(), self._keeper, self._processes)
        assert self._keeper.stdout
        path = self._keeper.stdout.readline().removesuffix(b"\n")
        if not path:
            self.close()
            raise Error(f"cannot make a folder in {within}; set TMPDIR to another place")
        self.folder = Path(os.fsdecode(path))

    def start(self, command: Sequence[str], variables: Mapping[str, str], cwd: Path, log: Path) -> Popen[bytes]:
        """Starts a process whose standard output is a pipe, and whose standard error goes to `log`."""
        environment = {**variables, "TMPDIR": str(self.folder)}
        with log.open("wb") as errors:
            group = self._keeper.pid
            process = Popen(
                command, env=environment, cwd=cwd, stdin=DEVNULL, stdout=PIPE, stderr=errors, process_group=group
            )
        self._processes.append(process)
        return process


def _close(owner: int, keeper: Popen[bytes], processes: list[Popen[bytes]]) -> None:
    # A fork that exits must leave its parent's plots alone.
    if os.getpid() != owner:
        return
    try:
        for process in processes:
            process.terminate()
            try:
                process.wait(PATIENCE_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
    finally:
        keeper.communicate(b"done")
