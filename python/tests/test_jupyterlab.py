"""The widget where it is used. One test does it all, because starting JupyterLab takes most of the time."""

import signal
from urllib.parse import urlsplit

import psutil
import pytest
from lab import open_notebook
from playwright.sync_api import expect
from support import eventually, have_ended, ids, in_polygon

FIRST_CELL = """
import pandas, ssv
sales = pandas.read_parquet("sales.parquet")
plot = ssv.plot(sales, x="price", y="quantity", color="region", height=400)
heard = []
for change in "view", "filter", "selection":
    plot.on(change, lambda plot, change=change: heard.append(change))
plot
"""
SECOND_PLOT = """
import pathlib
token = pathlib.Path("token").read_text()
drawing = {"mode": "custom", "custom": "(context, mark) => { window.drawnRow = mark.row; }"}
served = ssv.plot(sales[:50], x="id", y="price", token=token, spec={"marks": {"cluster": drawing}})
ssv.connect(served.url, token=token, trust_code=True, height=250)
"""
TOKEN = "not-for-the-notebook"

COLORED_PIXELS = """async (plot) => {
    const image = await createImageBitmap(await plot.toPng());
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    // Without the legend and the axes.
    const { data } = context.getImageData(image.width / 4, image.height / 3, image.width / 2, image.height / 3);
    return data.filter((red, index) => index % 4 === 0 && Math.abs(red - data[index + 2]) > 60).length;
}"""


def shown_in(cell):
    plot = cell.locator("ssv-widget")
    expect(plot).to_have_attribute("state", "ready")
    return plot


def drag(plot, corners):
    canvas, mouse = plot.locator("canvas.plot"), plot.page.mouse
    canvas.hover()
    box = canvas.bounding_box()
    for number, (x, y) in enumerate(corners):
        mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=2)
        if number == 0:
            mouse.down()
    mouse.up()


def test_the_widget_in_jupyterlab(sales, tmp_path, temporary):
    sales.to_parquet(tmp_path / "sales.parquet")
    (tmp_path / "token").write_text(TOKEN)
    with open_notebook(tmp_path, temporary, {"width": 1000, "height": 700}) as notebook:
        page, hosts, faults = notebook.page, set(), []
        page.on("request", lambda request: hosts.add(urlsplit(request.url).netloc))
        page.on("pageerror", lambda error: faults.append(error.stack))

        # The density comes as binary messages.
        plot = shown_in(notebook.run(FIRST_CELL))
        assert plot.evaluate(COLORED_PIXELS) > 500
        expect(plot).to_have_attribute("theme", "light")

        # A lasso becomes the selection. To JupyterLab, the key would mean line numbers.
        plot.locator("canvas.plot").press("l")
        drag(plot, [(0.3, 0.3), (0.8, 0.4), (0.5, 0.5), (0.6, 0.8)])
        eventually(lambda: notebook.value("heard") == ["selection"])
        lassoed = in_polygon(sales, "price", "quantity", plot.evaluate("(plot) => plot.getSelection().polygon"))
        assert notebook.value("sorted(plot.selection['id'].to_pylist())") == ids(lassoed) != []

        # Python sets the view, the filter and the selection.
        notebook.run("plot.view = {'x': (20, 40), 'y': (10, 30)}; plot.filter = {'region': 'West'}; plot.select()")
        page.wait_for_function("(plot) => !plot.getSelection()", arg=plot.element_handle())
        view = plot.evaluate("(plot) => plot.getView()")
        assert [view[end] for end in ("xMin", "xMax", "yMin", "yMax")] == pytest.approx([20, 40, 10, 30])
        assert plot.evaluate("(plot) => plot.getFilter()") == {"region": ["West"]}

        # Python hears of the reader's.
        notebook.run("heard.clear()")
        drag(plot, [(0.6, 0.5), (0.3, 0.5)])
        plot.get_by_role("group", name="Legend").get_by_role("button", name="North").click()
        eventually(lambda: notebook.value("sorted(set(heard))") == ["filter", "view"])
        assert notebook.value("plot.filter") == plot.evaluate("(plot) => plot.getFilter()") != {"region": ["West"]}
        eventually(lambda: notebook.value("plot.view['x'][0]") == plot.evaluate("(plot) => plot.getView().xMin") > 25)

        # A second widget gets its own answers, through a token.
        second = shown_in(notebook.run(SECOND_PLOT))
        page.wait_for_function("window.drawnRow")
        count = "async (plot) => { await plot.setView({ zoom: 1 }); return (await plot.getCharts()).count; }"
        assert second.evaluate(count) == 50
        assert plot.evaluate("(plot) => plot.getMeta().rows") == len(sales)

        notebook.command("apputils:change-theme", {"theme": "JupyterLab Dark"})
        expect(plot).to_have_attribute("theme", "dark")

        notebook.command("docmanager:save")
        eventually(lambda: '"is_live": true' in notebook.path.read_text())
        assert TOKEN not in notebook.path.read_text()
        assert hosts - {""} == {urlsplit(page.url).netloc}
        assert [fault for fault in faults if "blob:" in fault] == []

        kernel = psutil.Process(notebook.value("__import__('os').getpid()"))
        helpers = kernel.children()
        assert [helper.name() for helper in helpers].count("ssv") == 2
        kernel.send_signal(signal.SIGKILL)
        eventually(lambda: have_ended(helpers))
        assert list(temporary.glob("ssv-*")) == []
