"""Arguments, specs, questions and errors."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import requests
import ssv
import yaml
from support import eventually, ids, in_polygon

PROGRAM = Path(sys.executable).with_name("ssv")
TRIANGLE = [(10, 5), (90, 10), (40, 45)]


def test_rows_and_counts_are_exact(plot, sales):
    within = sales[sales.price.between(0, 10) & sales.quantity.between(5, 8)]
    assert ids(plot.rows(x=(0, 10), y=(5, 8))) == ids(within) != []
    assert ids(plot.rows(x=(95, None))) == ids(sales[sales.price >= 95])
    north = in_polygon(sales[sales.region == "North"], "price", "quantity", TRIANGLE)
    assert ids(plot.rows(polygon=TRIANGLE, filter={"region": "North"})) == ids(north)
    assert plot.count(polygon=TRIANGLE, filter={"region": ["North"]}) == len(north)
    plot.select(x=(200, None))
    assert plot.rows(x=(200, 300)).num_rows == plot.selection.num_rows == 0
    assert requests.get(f"{plot.url}/v1/meta").json()["rows"] == len(sales)


def test_the_selection_follows_the_shape_and_the_filter(plot, sales):
    assert (plot.selection.num_rows, plot.selection.column_names, plot.shape) == (0, list(sales), None)
    sizes = []
    stop = plot.on("selection", lambda changed: sizes.append(changed.selection.num_rows))
    plot.filter = {"region": {"West"}}
    plot.select(x=(50, None))
    assert ids(plot.selection) == ids(sales[(sales.price >= 50) & (sales.region == "West")])
    plot.filter = None
    assert ids(plot.rows(**plot.shape)) == ids(plot.selection)
    plot.select()
    stop()
    plot.select(polygon=TRIANGLE)
    assert sizes == [((sales.price >= 50) & (sales.region == "West")).sum(), (sales.price >= 50).sum(), 0]


def test_a_view_keeps_the_axis_that_is_not_set(plot, sales):
    whole = {"x": (sales.price.min(), sales.price.max()), "y": (sales.quantity.min(), sales.quantity.max())}
    assert plot.view == whole
    plot.view = {"x": (10, 20)}
    assert plot.view == whole | {"x": (10, 20)}
    plot.view = None
    assert plot.view == whole


def test_the_rest_of_the_grammar_is_laid_over_the_choices(sales):
    bins = {"field": "price", "bin": {"step": 10}}
    rest = {"config": {"levels": 3}, "layout": {"yAxis": {"title": "Units"}}}
    with ssv.plot(sales, "price", "quantity", color="region", dimensions=[bins], title="Sales", spec=rest) as plot:
        meta = plot.meta
        assert plot.count(filter={"price": {"min": 10, "max": 30}}) == sales.price.between(10, 30).sum()
    assert (meta["levels"], meta["config"]["title"], meta["yAxis"]["title"]) == (3, "Sales", "Units")
    assert [each["field"] for each in meta["marks"]["cluster"]["aggregate"]["dimensions"]] == ["region", "price"]
    assert rest == {"config": {"levels": 3}, "layout": {"yAxis": {"title": "Units"}}}


def test_the_spec_is_valid_and_builds_the_same_plot(sales, tmp_path):
    frame = sales.rename(columns={"price": "1e3", "quantity": "y", "region": "no"})
    with ssv.plot(frame, x="1e3", y="y", color="no", mode="pie", name="sales") as plot:
        (tmp_path / "sales.yaml").write_text(plot.spec)
        pq.write_table(plot.rows(), tmp_path / "sales.parquet")
        spec, meta = plot.spec, plot.meta
    subprocess.run([PROGRAM, "validate", tmp_path / "sales.yaml"], check=True)
    assert all(f'field: "{name}"' in spec for name in ("1e3", "y", "no"))
    assert yaml.safe_load(spec)["spec"]["data"] == {"files": ["sales.parquet"], "volume": {"claimName": "sales"}}
    with ssv.plot(tmp_path / "sales.yaml") as again:
        assert again.spec == spec
        assert [again.meta[key] for key in ("marks", "xAxis", "rows")] == [meta["marks"], meta["xAxis"], len(sales)]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["sales.parquet", "sales.yaml"]


def test_a_file_and_a_resource_start_from_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("-days.csv").write_text("day,id\n01/02/2024,1\n03/02/2024,2\n")
    with pytest.raises(ssv.InputError, match="dateOrder"):
        ssv.plot("-days.csv", "day", "id")
    with ssv.plot("-days.csv", "day", "id", spec={"data": {"parse": {"dateOrder": "dmy"}}}) as plot:
        resource = yaml.safe_load(plot.spec)
        assert ids(plot.rows(x=("2024-02-02", "2024-02-04"))) == [2]
    with ssv.plot(resource) as plot:
        assert ids(plot.rows(x=("2024-02-02", "2024-02-04"))) == [2]


def test_a_store_keeps_the_build_and_every_follows_the_file(sales, tmp_path):
    path, store = tmp_path / "sales.parquet", tmp_path / "kept.ssv"
    sales.to_parquet(path)
    with ssv.plot(path, "price", "quantity", store=store) as plot:
        build = plot.meta["build"]
    with ssv.plot(path, "price", "quantity", store=store, every="1s") as plot:
        assert plot.meta["build"] == build
        sales[:10].to_parquet(tmp_path / "next")
        (tmp_path / "next").replace(path)
        eventually(lambda: plot.count() == 10)


def test_a_plot_that_is_replaced_in_its_store_refuses_to_answer(sales, tmp_path):
    store = tmp_path / "shared.ssv"
    with ssv.plot(sales, "price", "quantity", store=store) as first:
        with ssv.plot(sales[:5], "price", "quantity", store=store, name="other"):
            assert first.count() == len(sales)
        with ssv.plot(sales[:10], "price", "quantity", store=store) as second:
            eventually(lambda: ssv.connect(first.url).count() == 10)
            assert second.count() == 10
            for ask in first.count, first.rows, lambda: first.meta:
                with pytest.raises(ssv.Error, match="has replaced this one"):
                    ask()


def test_a_resource_refuses_the_arguments_for_data(plot):
    with pytest.raises(ssv.InputError, match=r"^x=price spec=, title=.* is for a data file"):
        ssv.plot(yaml.safe_load(plot.spec), x="price", title="Sales")


def test_progress_and_choices_are_shown(sales, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    ssv.plot(sales).close()
    shown = capsys.readouterr().err
    for part in "Reading: 2,000 rows", "Building: index (5 of 5) 80%", '"price" for x (x=)', 'or color="" for none':
        assert part in shown
    ssv.plot(sales, progress=False).close()
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"x": "prize"}, "prize.*price"),
        ({"x": "region"}, "region"),
        ({"mode": "cake"}, "(?s)cake.*points"),
        ({"spec": {"config": {"tittle": "a"}}}, r"spec\.config\.tittle"),
        ({"spec": {"marks": 1}}, r"spec\.marks"),
        ({"columns": ["absent"]}, "no column 'absent'"),
        ({"name": "../up"}, "name must be"),
        ({"theme": "blue"}, "theme must be"),
        ({"every": "1s"}, "read once"),
        ({"spec": "a: b"}, "must be a dict"),
        ({"token": " "}, "token is empty"),
    ],
)
def test_a_wrong_argument_is_named(sales, arguments, cause):
    with pytest.raises(ssv.InputError, match=cause):
        ssv.plot(sales, **{"x": "price", "y": "quantity"} | arguments)


def test_wrong_data_is_named(sales):
    with pytest.raises(TypeError, match="cannot plot a list"):
        ssv.plot([1, 2])
    for data, cause in [
        (sales[:0], "no rows"),
        (sales.price, "cannot plot this Series"),
        ("absent.parquet", "absent.parquet"),
        (pd.DataFrame({"x": [1, 2], "huge": [1, 2**70]}), "column 'huge'"),
        (pa.table({str(number): [1] for number in range(201)}), "up to 200 columns"),
    ]:
        with pytest.raises(ssv.InputError, match=cause):
            ssv.plot(data)


def test_a_wrong_question_is_named_and_changes_nothing(plot):
    for ask, cause in [
        (lambda: setattr(plot, "filter", {"shop": ["a"]}), "shop"),
        (lambda: setattr(plot, "view", {"x": (2, 1)}), "lesser"),
        (lambda: setattr(plot, "view", {"zoom": 2}), "keys x and y"),
        (lambda: plot.select(polygon=[(0, 0), (1, 1)]), "corners"),
        (lambda: plot.rows(x=5), "pair"),
        (lambda: plot.rows(x=(0, float("nan"))), "finite"),
        (lambda: plot.rows(columns=["absent"]), "absent"),
        (lambda: plot.rows(columns=[]), "columns is empty"),
        (lambda: plot.count(filter="region=North"), "must be a dict"),
        (lambda: plot.count(polygon=[1, 2, 3]), "list of corners"),
        (lambda: plot.count(polygon=[(corner / 7, corner / 3) for corner in range(3000)]), "too long"),
        (lambda: plot.on("hover", print), "hover"),
        (lambda: plot.on("view", 3), "must be a function"),
    ]:
        with pytest.raises(ssv.InputError, match=cause):
            ask()
    assert (plot.filter, plot.shape) == ({}, None)
    plot.close()
    with pytest.raises(ssv.Error, match="closed"):
        plot.rows()


def test_connect_needs_the_token_and_never_shows_it(sales):
    with ssv.plot(sales, "price", "quantity", token="s3cret") as served:
        for token, cause in [(None, "valid token"), ("wrong-s3cret", "valid token"), ("s3cret\nmore", "one line")]:
            with pytest.raises(ssv.Error, match=cause) as raised:
                ssv.connect(served.url, token=token)
            assert "s3cret" not in str(raised.value)
        for plot in ssv.connect(served.url, token="s3cret\n"), ssv.connect(f"{served.url}/?access_token=s3cret#zoom=2"):
            with plot:
                assert ids(plot.rows(x=(0, 10))) == ids(sales[sales.price <= 10])
                assert "s3cret" not in json.dumps([plot.url, plot._repr_mimebundle_(), plot.widget.get_state()])
                with pytest.raises(ssv.Error, match="kubectl get ssv plot"):
                    _ = plot.spec
        assert served.count() == len(sales)
        outliving = ssv.connect(served.url, token="s3cret")
    with pytest.raises(ssv.Error, match="refused"):
        outliving.rows()
