"""Times DuckDB on queries of the view `syn`.

The arguments are a folder of Parquet files and a file with a JSON list of queries. It prints a JSON list with the
milliseconds and the rows of each.
"""

import json
import sys
import time
from pathlib import Path

import duckdb


def answer(query: str) -> dict[str, object]:
    start = time.perf_counter()
    rows = duckdb.execute(query).fetchall()
    return {"milliseconds": (time.perf_counter() - start) * 1000, "rows": rows}


def main() -> None:
    duckdb.execute("SET enable_progress_bar = false")
    duckdb.read_parquet(f"{sys.argv[1]}/*.parquet").create_view("syn")
    queries: list[str] = json.loads(Path(sys.argv[2]).read_text())
    print(json.dumps([answer(query) for query in queries]))


main()
