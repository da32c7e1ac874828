"""Times DuckDB as it reads x, y and z from a text file.

The arguments are the name of DuckDB's reader and the file. It prints the middle of three times, in seconds. The values
are only summed, so DuckDB keeps and writes nothing.
"""

import statistics
import sys
import time

import duckdb


def seconds(reader: str, path: str) -> float:
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        start = time.perf_counter()
        connection.execute(f"SELECT sum(x), sum(y), sum(z) FROM {reader}(?)", [path]).fetchall()
        return time.perf_counter() - start


print(statistics.median(seconds(sys.argv[1], sys.argv[2]) for _ in range(3)))
