import tempfile

import numpy as np
import pandas as pd
import psutil
import pytest
import ssv


@pytest.fixture(scope="session")
def sales():
    random, rows = np.random.default_rng(1), 2000
    return pd.DataFrame(
        {
            "id": np.arange(rows),
            "price": random.uniform(0, 100, rows),
            "quantity": random.uniform(1, 50, rows),
            "region": random.choice(["North", "South", "West"], rows),
        }
    )


@pytest.fixture
def plot(sales):
    with ssv.plot(sales, x="price", y="quantity", color="region") as made:
        yield made


@pytest.fixture(autouse=True)
def temporary(tmp_path_factory, monkeypatch):
    """The temporary folder. Every test must leave it empty, and no process behind."""
    folder = tmp_path_factory.mktemp("temporary")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    before = psutil.Process().children(recursive=True)
    yield folder
    assert list(folder.iterdir()) == []
    assert [child for child in psutil.Process().children(recursive=True) if child not in before] == []
