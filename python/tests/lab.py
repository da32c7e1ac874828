"""A real JupyterLab with one notebook, open in Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright
from support import PATIENCE_SECONDS, eventually

SETTINGS = {
    "@jupyter-widgets/jupyterlab-manager/plugin": {"saveState": True},
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
}


class Notebook:
    def __init__(self, page, path, server):
        self.page, self.path, self.server = page, path, server

    def command(self, name, arguments=None):
        run = "async ([name, options]) => void (await jupyterapp.commands.execute(name, options))"
        self.page.evaluate(run, [name, arguments or {}])

    def start(self, code):
        """Adds a cell and starts it."""
        self.page.evaluate(
            """(code) => {
                const notebook = jupyterapp.shell.currentWidget.content;
                notebook.model.sharedModel.addCell({ cell_type: "code", source: code });
                notebook.activeCellIndex = notebook.widgets.length - 1;
                notebook.deselectAll();
                window.running = jupyterapp.commands.execute("notebook:run-cell");
            }""",
            code,
        )
        cells = self.page.locator(".jp-CodeCell")
        return cells.nth(cells.count() - 1)

    def run(self, code):
        cell = self.start(code)
        assert self.page.evaluate("running"), cell.inner_text()
        return cell

    def value(self, expression):
        self.run(f"import json; print(json.dumps({expression}))")
        outputs = self.page.evaluate("jupyterapp.shell.currentWidget.content.activeCell.model.outputs.toJSON()")
        return json.loads("".join("".join(output["text"]) for output in outputs))


@contextmanager
def open_notebook(home, temporary, viewport):
    for plugin, settings in SETTINGS.items():
        path = home / "config/lab/user-settings" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    kernel = {"name": "python3", "display_name": "Python 3"}
    notebook = {"cells": [], "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    (home / "plots.ipynb").write_text(json.dumps(notebook))
    with _server(home, temporary) as (server, address), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=_chromium(), args=["--disable-gpu"])
        page = browser.new_page(viewport=viewport)
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        expect.set_options(timeout=PATIENCE_SECONDS * 1000)
        page.goto(f"{address['url']}doc/tree/plots.ipynb?token={address['token']}")
        page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'")
        yield Notebook(page, home / "plots.ipynb", server)
        browser.close()


@contextmanager
def _server(home, temporary):
    folders = {f"JUPYTER_{name.upper()}_DIR": str(home / name) for name in ("config", "data", "runtime")}
    environment = os.environ | folders | {"IPYTHONDIR": str(home / "ipython"), "TMPDIR": str(temporary)}
    options = ["--no-browser", "--allow-root", "--expose-app-in-browser", "--ip=127.0.0.1", "--port=0"]
    options += ["--LabApp.extension_manager=readonly", "--LabApp.news_url=None", "--log-level=WARN"]
    options += [f"--IdentityProvider.token={secrets.token_hex()}", "--LanguageServerManager.autodetect=False"]
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=home, env=environment) as server:
        try:
            address = home / f"runtime/jpserver-{server.pid}.json"
            eventually(lambda: address.exists() and address.read_text().endswith("}"))
            yield server, json.loads(address.read_text())
        finally:
            server.terminate()


def _chromium():
    found = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    return os.environ.get("CHROMIUM") or next(filter(None, found))
