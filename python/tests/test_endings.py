"""No process and no file is left, however Python ends."""

import gc
import os
import signal
import subprocess
import sys

import psutil
import pytest
import ssv
from support import eventually, have_ended

# Each says "now" at the moment of its name, and stays in it.
MOMENTS = {
    "reading": """
def batches():
    yield table.to_batches()[0]
    stay()
ssv.plot(pyarrow.RecordBatchReader.from_batches(table.schema, batches()))
""",
    "building": """
ssv._progress.Progress.show = lambda self, label, share=None: label.startswith("Building") and stay()
ssv.plot(table)
""",
    "serving": """
plot = ssv.plot(table)
stay()
""",
    "serving beside a fork": """
plot = ssv.plot(table)
if os.fork() == 0:
    os.setsid()
    sys.stdin.read()
    os._exit(0)
stay()
""",
}
SCRIPT = """
import os, sys, time, pyarrow, ssv
table = pyarrow.table({"x": range(1000), "y": range(1000)})
def stay():
    print("now", flush=True)
    time.sleep(600)
try:
    exec(sys.argv[1])
except KeyboardInterrupt:
    print("interrupted", flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def python_at(temporary):
    started = []

    def start(moment):
        command, pipe = [sys.executable, "-c", SCRIPT, MOMENTS[moment]], subprocess.PIPE
        environment = os.environ | {"TMPDIR": str(temporary)}
        python = subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True, start_new_session=True)
        started.append(python)
        assert python.stdout.readline() == "now\n"
        helpers = [child for child in psutil.Process(python.pid).children() if "-c" not in child.cmdline()]
        assert len(helpers) == (1 if moment == "reading" else 2)
        assert list(temporary.iterdir()) != []
        return python, helpers

    yield start
    for python in started:
        python.kill()
        python.communicate()


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_killed_kernel_leaves_nothing(python_at, temporary, moment):
    python, helpers = python_at(moment)
    # Jupyter signals the kernel's whole group.
    os.killpg(python.pid, signal.SIGKILL)
    eventually(lambda: have_ended(helpers))
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize("moment", ["reading", "building"])
def test_an_interrupt_ends_the_build_and_not_python(python_at, temporary, moment):
    python, helpers = python_at(moment)
    os.killpg(python.pid, signal.SIGINT)
    assert python.stdout.readline() == "interrupted\n"
    assert have_ended(helpers)
    assert list(temporary.iterdir()) == []


def test_an_interrupt_spares_a_finished_plot_and_exiting_does_not(python_at, temporary):
    python, helpers = python_at("serving")
    os.killpg(python.pid, signal.SIGINT)
    assert python.stdout.readline() == "interrupted\n"
    assert not any(have_ended([helper]) for helper in helpers)
    python.communicate()
    assert have_ended(helpers)
    assert list(temporary.iterdir()) == []


def test_a_plot_ends_with_its_last_reference_unless_it_is_shown(sales, temporary):
    ssv.plot(sales)
    gc.collect()
    assert list(temporary.iterdir()) == []
    widget = ssv.plot(sales).widget
    gc.collect()
    assert widget._owner.count() == len(sales)
    assert list(temporary.glob("*/*.parquet")) == []
    widget._owner.close()


def test_a_killed_build_says_so(sales, monkeypatch):
    def kill_the_program(_progress, label, _share=None):
        for child in psutil.Process().children() if label.startswith("Building: ingest") else []:
            if child.name() == "ssv":
                child.kill()

    monkeypatch.setattr("ssv._progress.Progress.show", kill_the_program)
    with pytest.raises(ssv.Error, match=r"SIGKILL.*memory"):
        ssv.plot(sales.sample(200_000, replace=True, random_state=1))
