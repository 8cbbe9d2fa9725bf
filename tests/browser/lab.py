"""A private JupyterLab, for the browser tests and a benchmark."""

import contextlib
import json
import os
import subprocess
import sys
import time

import nbformat

from . import driver

OPEN = """async (path) => {
    window.panel = await jupyterapp.commands.execute("docmanager:open", { path });
}"""
CLOSE = "async () => { await panel.sessionContext.shutdown(); panel.dispose(); }"


@contextlib.contextmanager
def running(browser, home, served, **notebook_settings):
    """The one page in which it is open, with its settings in `home` and its files in `served`."""
    settings = home / "lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text(json.dumps(notebook_settings))
    folders = {f"JUPYTER_{kind}_DIR": str(home) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=served, env=os.environ | folders) as server:
        try:
            # The server writes this file after the one that holds its address.
            deadline = time.monotonic() + 180
            while not list(home.glob("jpserver-*-open.html")):
                assert server.poll() is None and time.monotonic() < deadline
                time.sleep(0.2)
            info = json.loads(next(home.glob("jpserver-*.json")).read_text())
            page = driver.visit(browser, f"{info['url']}doc?token={info['token']}").page
            page.wait_for_function("window.jupyterapp?.restored.then(() => true)")
            yield page
            page.close()
        finally:
            server.terminate()


@contextlib.contextmanager
def opened(page, notebook, path):
    """Write a notebook into the served folder, and have it open with its kernel ready."""
    nbformat.write(notebook, path)
    page.evaluate(OPEN, path.name)
    page.wait_for_function("panel.sessionContext.session?.kernel?.status === 'idle'")
    try:
        yield
    finally:  # or every later test would find two notebooks
        page.evaluate(CLOSE)
        page.locator(".jp-Notebook").wait_for(state="detached")


def run_all(page):
    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells'); }")
