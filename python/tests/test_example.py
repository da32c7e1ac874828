"""The example notebook and the code of docs/python.md run."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run(code, folder, temporary):
    environment = os.environ | {"TMPDIR": str(temporary)}
    subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, check=True)


def test_the_notebook(temporary):
    cells = json.loads((ROOT / "examples/cities.ipynb").read_text())["cells"]
    run(
        "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"),
        ROOT / "examples",
        temporary,
    )


def test_the_manual(sales, tmp_path, temporary):
    sales.to_parquet(tmp_path / "frame.parquet")
    blocks = [rest.split("```")[0] for rest in (ROOT / "docs/python.md").read_text().split("```python\n")[1:]]
    run("\n".join(["import pandas; sales = pandas.read_parquet('frame.parquet')", *blocks]), tmp_path, temporary)
    assert (tmp_path / "sales.yaml").exists()
