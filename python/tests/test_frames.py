"""What goes in comes out again."""

import datetime as dt
import decimal
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import ssv
import yaml
from support import ids

LIBRARIES = {
    "pandas": lambda frame: frame,
    "polars": lambda frame: pl.from_pandas(frame).with_columns(pl.col("region").cast(pl.Categorical)),
    "lazy polars": lambda frame: pl.from_pandas(frame).lazy(),
    "pyarrow": pa.Table.from_pandas,
    "small batches": lambda frame: pa.Table.from_pandas(frame).to_reader(max_chunksize=7),
    "duckdb": lambda frame: duckdb.from_df(frame).select(
        "* REPLACE (region::ENUM('West', 'South', 'North') AS region)"
    ),
    "dict": lambda frame: {name: column.to_numpy() for name, column in frame.items()},
}


def all_rows(frame, by="x", **arguments):
    with ssv.plot(frame, **{"x": "x", "y": "y"} | arguments) as plot:
        return plot.rows().sort_by(by)


def dimensions(plot):
    return yaml.safe_load(plot.spec)["spec"]["marks"]["cluster"]["aggregate"]["dimensions"]


@pytest.mark.parametrize("library", LIBRARIES)
def test_every_row_of_every_library_is_plotted(sales, library):
    rows = all_rows(LIBRARIES[library](sales), "id", x="price", y="quantity", color="region")
    assert rows.to_pydict() == sales.to_dict("list")
    assert rows.column_names == list(sales)


def test_a_frame_of_many_batches_whose_later_rows_decide_a_type(monkeypatch):
    monkeypatch.setattr("ssv._pandas.BATCH_ROWS", 4)
    monkeypatch.setattr("ssv._frames.GROUP_ROWS", 3)
    late = {"text": [None] * 9 + ["a"], "fraction": [1] * 9 + [1.5], "mixed": [1] * 9 + ["a"]}
    rows = all_rows(pd.DataFrame({"x": range(10), "y": 1} | {k: pd.Series(v, dtype=object) for k, v in late.items()}))
    assert rows.drop_columns(["x", "y"]).to_pydict() == late | {"mixed": ["1"] * 9 + ["a"]}


def test_the_types_of_pandas():
    times = pd.to_datetime(["2024-03-31 00:30:00.000000001", "2024-03-31 03:30:00.000000000", None])
    frame = pd.DataFrame(
        {
            "x": np.array([1, 2, 3], "int8"),
            "y": np.array([0.1, 0.2, 0.3], "float32"),
            "zoned": times.tz_localize("Europe/Paris"),
            "naive": times,
            "day": [dt.date(1500, 1, 2), None, dt.date(2024, 1, 1)],
            "nullable": pd.array([2**62 + 1, None, 3], "Int64"),
            "unsigned": np.array([2**64 - 1, 0, 1], "uint64"),
            "whole": [1.0, np.nan, 3.0],
            "flag": pd.array([True, None, False], "boolean"),
            "text": ["", None, "é\n"],
        }
    )
    expected = pa.Table.from_pandas(frame)
    rows = all_rows(frame)
    assert rows.to_pydict() == expected.to_pydict()
    assert rows.drop_columns("text").schema.types == expected.drop_columns("text").schema.types


def test_values_that_change_their_type():
    frame = pd.DataFrame(
        {
            "x": [1, 2],
            "y": [decimal.Decimal("1.5"), decimal.Decimal("2.25")],
            "wait": pd.to_timedelta(["90s", None]),
            "month": pd.period_range("2024-01", periods=2, freq="M"),
            "band": pd.cut([1, 7], [0, 5, 10]),
            "complex": [1j, 2j],
            "object": [range(3), None],
            "nothing": [None, None],
        }
    )
    assert all_rows(frame).drop_columns("x").to_pydict() == {
        "y": [1.5, 2.25],
        "wait": [90, None],
        "month": [dt.datetime(2024, month, 1, tzinfo=dt.UTC) for month in (1, 2)],
        "band": ["(0, 5]", "(5, 10]"],
        "complex": ["1j", "2j"],
        "object": ["range(0, 3)", None],
        "nothing": [None, None],
    }


def test_an_index_is_a_column_unless_it_only_counts(sales):
    frame = sales.rename(columns={"price": "x", "quantity": "y"})
    assert "index" not in all_rows(frame).column_names
    for part in frame[frame.x > 90], frame[1990:]:
        assert all_rows(part, "id")["index"].to_pylist() == part.index.tolist()
    assert all_rows(frame.set_index(["region", "id"]), "id").to_pydict() == frame.to_dict("list")
    assert all_rows(frame.set_index("id", drop=False), "id")["id (index)"].to_pylist() == ids(frame)


def test_a_time_index_is_an_axis_and_its_ends_are_included():
    times = pd.date_range("2024-01-01", periods=50, freq="1000003us", tz="America/Chicago", name="when")
    with ssv.plot(pd.DataFrame({"id": range(50)}, times), x="when", y="id") as plot:
        for convert in (lambda t: t), pd.Timestamp.isoformat, pd.Timestamp.to_pydatetime, pd.Timestamp.to_datetime64:
            assert ids(plot.rows(x=(convert(times[7]), convert(times[9])))) == [7, 8, 9]
        plot.view = {"x": (times[7], times[9])}
        assert plot.view["x"] == (times[7], times[9])


def test_odd_column_names():
    names = ["--x", 'a,"b"', "y", "Y", "no", 0, ("price", "mean"), "é\n", "a.b", "count", "", "twin", "twin", "1e3"]
    frame = pd.DataFrame([range(len(names)), range(1, len(names) + 1)], columns=names)
    with ssv.plot(frame, x="--x", y=0, color='a,"b"') as plot:
        rows = plot.rows().sort_by("y")
        assert plot.rows(columns=["count", 'a,"b"']).column_names == ["count", 'a,"b"']
    names[5:7], names[10:13] = ["0", "price mean"], ["column11", "twin (1)", "twin (2)"]
    assert rows.to_pydict() == {name: [place, place + 1] for place, name in enumerate(names)}


def test_categories_are_classes_even_as_numbers_and_keep_their_order():
    frame = pd.DataFrame({"x": range(100), "y": 1, "cluster": pd.Categorical(range(100))})
    frame["size"] = pd.Categorical(["L", "S"] * 50, ["S", "M", "L"], ordered=True)
    with ssv.plot(frame, "x", "y", color="cluster", dimensions=["size"]) as plot:
        assert dimensions(plot) == [{"field": "cluster"}, {"field": "size", "domain": ["S", "M", "L"]}]
        assert plot.count(filter={"cluster": [3, 4], "size": "S"}) == 1


def test_categories_that_are_not_text():
    classes = {
        "flag": [True, False],
        "price": [decimal.Decimal("2.5"), decimal.Decimal("1.5")],
        "wait": pd.to_timedelta(["2s", "1s"]),
        "month": pd.period_range("2024-01", periods=2, freq="M"),
    }
    frame = pd.DataFrame({name: pd.Categorical(values, values, ordered=True) for name, values in classes.items()})
    expected = {"flag": [True, False], "price": [2.5, 1.5], "wait": [2, 1], "month": ["2024-01", "2024-02"]}
    with ssv.plot(frame.assign(x=[1, 2], y=1), "x", "y", color="WAIT", dimensions=["Month"]) as plot:
        assert plot.rows().sort_by("x").drop_columns(["x", "y"]).to_pydict() == expected
        assert [each["domain"] for each in dimensions(plot)] == [expected["wait"], expected["month"]]


def test_sparse_numbers_stay_numbers_and_dates_do_not_cut_times_short():
    mixed = [dt.date(2024, 1, 1), dt.datetime(2024, 1, 1, 12)]
    frame = pd.DataFrame({"x": pd.arrays.SparseArray([0, 1.5]), "y": 1, "a": mixed, "b": mixed[::-1]})
    texts = ["2024-01-01", "2024-01-01 12:00:00"]
    assert all_rows(frame).to_pydict() == {"x": [0, 1.5], "y": [1, 1], "a": texts, "b": texts[::-1]}


def test_the_addresses_of_objects_in_polars_are_left_out():
    frame = pl.DataFrame({"x": [1], "y": [1], "thing": pl.Series([object()], dtype=pl.Object)})
    assert all_rows(frame).column_names == ["x", "y"]


def test_a_dict_takes_any_names_and_missing_values():
    columns = {0: pl.Series([1, 2]), 1: pa.chunked_array([[3], [4]]), "text": ["a", np.nan]}
    assert all_rows(columns, "0", x=0, y=1).to_pydict() == {"0": [1, 2], "1": [3, 4], "text": ["a", None]}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"x": pd.Series([1, 2], [0, 1]), "y": pd.Series([20, 10], [1, 0])}, "different indexes"),
        ({"x": [1, 2], "y": [1]}, "differ in length"),
        ({"x": [1, 2], "y": [1, "a"]}, "the column 'y'"),
        (pl.DataFrame({"x": pl.Series([1], dtype=pl.Int128), "y": [1]}), "Int128"),
        (duckdb.sql("SELECT 1 AS x, 2 AS y, INTERVAL 1 DAY AS wait"), "'wait'"),
    ],
)
def test_columns_that_cannot_be_read_are_explained(data, cause):
    with pytest.raises(ssv.InputError, match=cause):
        all_rows(data)


def test_a_question_may_use_the_values_of_any_library():
    frame = pd.DataFrame({"x": pd.to_timedelta([1, 2, 3], "s"), "y": 1, "shop": ["a", None, None]})
    with ssv.plot(frame, "x", "y", color="shop") as plot:
        for missing in pd.NA, pd.NaT, np.datetime64("NaT", "s"), pa.array([None], pa.string()):
            assert plot.count(filter={"shop": missing}) == 2
        for end in pd.Timedelta("2s"), np.timedelta64(2 * 10**9, "ns"), pa.scalar(2):
            assert plot.count(x=(end, None)) == 2
        with pytest.raises(ssv.InputError, match="is a time, but"):
            plot.count(x=("2024-01-01", None))
        with pytest.raises(ssv.InputError, match="must be finite"):
            plot.count(filter={"shop": {"min": np.nan}})


def test_members_are_axes_and_other_lists_are_left_out():
    frame = pd.DataFrame({"umap": list(np.array([[1.0, 2.0], [3.0, 4.0]])), "vector": [[0], [1]], "id": [5, 6]})
    rows = all_rows(frame, "id", x="umap[0]", y="umap[1]")
    assert rows.select(["id", "umap[0]", "umap[1]"]).to_pydict() == {"id": [5, 6], "umap[0]": [1, 3], "umap[1]": [2, 4]}
    assert "vector" not in rows.column_names


def test_all_columns_are_kept_unless_some_are_listed():
    frame = pd.DataFrame({name: [1, 2] for name in ["x", "y", *"abcdefghij"]})
    assert all_rows(frame).column_names == list(frame)
    for data in frame, pl.from_pandas(frame):
        assert all_rows(data, columns=["j"], importance="c").column_names == ["x", "y", "c", "j"]


def test_skipped_rows_are_warned_of():
    with pytest.warns(ssv.DataWarning, match="skipped: 2 "):
        assert all_rows(pd.DataFrame({"x": [1, None, 3, 4], "y": [1, 2, np.nan, 4]})).num_rows == 2


WEIGHING = """
import sys, pandas, pyarrow, ssv
rows = 400_000
frame = pandas.DataFrame({"x": range(rows), "text": pandas.Series(["a" * 1000] * rows, dtype=object)})
try:
    ssv.plot(frame, x="x", y="absent")
except ssv.InputError:
    print(pyarrow.default_memory_pool().max_memory() / (rows * 1000))
"""


def test_memory_holds_no_second_copy():
    share = subprocess.run([sys.executable, "-c", WEIGHING], capture_output=True, check=True).stdout
    assert 0 < float(share) < 0.5
