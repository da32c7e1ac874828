"""Times `ssv.plot` from a pandas frame until the first picture has arrived, and `ssv build` on the same rows.

The argument is a folder of Parquet files, and SSV_BIN is the program. The two take turns, and it prints the middle of
each one's times as a line of a table. The picture is the density as a PNG; no browser is timed.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request

import pandas
import ssv

TURNS = 5


def build_seconds(files: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [os.environ["SSV_BIN"], "build", files, "--x=x", "--y=y", "--importance=z", f"--store={folder}/a.ssv"]
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start


def picture_seconds(frame: pandas.DataFrame) -> float:
    start = time.perf_counter()
    with ssv.plot(frame, x="x", y="y", importance="z") as plot:
        for route in "density/0/0/0.png", "marks?level=0":
            with urllib.request.urlopen(f"{plot.url}/v1/{route}") as reply:
                reply.read()
        return time.perf_counter() - start


rows = pandas.read_parquet(sys.argv[1])
turns = [(build_seconds(sys.argv[1]), picture_seconds(rows)) for _ in range(TURNS)]
build, picture = map(statistics.median, zip(*turns, strict=True))
print(f"| {build:.2f} s | {picture:.2f} s | {picture / build:.2f} |")
