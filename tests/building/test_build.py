"""What a build runs again and what makes it fail, on a small book with the real settings."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

ROOT = Path(__file__).parents[2]
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


class Book:
    def __init__(self, root):
        self.root = root
        shutil.copytree(ROOT / "book/predprey", root / "book/predprey")
        for name in ("_config.yml", "book/references.bib"):
            shutil.copy(ROOT / name, root / name)
        (root / "_toc.yml").write_text("format: jb-book\nroot: book/a\nchapters: [file: book/b]")
        # JupyterLab brings this optional library, and jsonschema takes seconds to load it.
        (root / "book/rfc3987_syntax.py").write_text("raise ImportError")
        self.write("a")
        self.write("b")

    def write(self, name, code="", prose="", **metadata):
        # Each run adds a line: the folder that it ran in.
        mark = str(self.root / f"book/{name}.ran")
        record = f"import os\nwith open({mark!r}, 'a') as f: print(os.getcwd(), file=f)\n"
        cells = [new_markdown_cell(f"# {name}\n\n{prose}"), new_code_cell(record + code)]
        notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNEL} | metadata)
        nbformat.write(notebook, self.root / f"book/{name}.ipynb")

    def append(self, name, text):
        with (self.root / "book/predprey" / name).open("a") as file:
            file.write(text)

    def install(self, library, version):
        record = self.root / f"book/{library}.dist-info/METADATA"
        record.parent.mkdir(exist_ok=True)
        record.write_text(f"Name: {library}\nVersion: {version}\n")

    def build(self):
        """The finished process, and by notebook the folder of each of its runs."""
        program = Path(sys.executable).with_name("jupyter-book")
        done = subprocess.run(
            [program, "build", self.root, "-W", "-n", "--keep-going"],
            env=os.environ | {"PYTHONPATH": str(self.root / "book")},
            capture_output=True,
            text=True,
        )
        marks = sorted(self.root.glob("book/*.ran"))
        runs = {mark.stem: list(map(Path, mark.read_text().splitlines())) for mark in marks}
        for mark in marks:
            mark.unlink()
        return done, runs

    def ran(self):
        done, runs = self.build()
        assert done.returncode == 0, done.stderr
        return [name for name, folders in runs.items() for _ in folders]


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path)


def test_only_what_changed_runs_again(book):
    book.install("library", "1.0")
    assert book.ran() == ["a", "b"]

    book.append("_static/book.css", "/* changed */")
    assert book.ran() == []
    assert "/* changed */" in (book.root / "_build/html/_static/book.css").read_text()

    book.write("a", prose="**Figure 1.1.** New prose.")
    book.write("b", code="2 + 2")
    assert book.ran() == ["b"]
    assert 'class="predprey-caption"' in (book.root / "_build/html/book/a.html").read_text("utf-8")

    book.append("plot/__init__.py", "# changed\n")
    assert book.ran() == ["a", "b"]

    book.install("library", "1.1")
    assert book.ran() == ["a", "b"]


def test_exclude_patterns_and_the_settings_of_each_notebook_are_respected(book):
    settings = {
        "excluded": {},
        "never": {"mystnb": {"execution_mode": "off"}},
        "elsewhere": {"mystnb": {"execution_in_temp": True}},
        "forgiven": {"code": "1 / 0", "mystnb": {"execution_allow_errors": True}},
        "aliased": {"kernelspec": KERNEL | {"name": "another"}},
    }
    for name, options in settings.items():
        book.write(name, **options)
    chapters = [{"file": f"book/{name}"} for name in settings]
    contents = {"format": "jb-book", "root": "book/a", "chapters": chapters}
    (book.root / "_toc.yml").write_text(yaml.safe_dump(contents))
    config = yaml.safe_load((book.root / "_config.yml").read_text("utf-8"))
    config["execute"]["exclude_patterns"] = ["excl*.ipynb"]
    config["sphinx"]["config"]["nb_kernel_rgx_aliases"] = {"anoth.*": "python3"}
    (book.root / "_config.yml").write_text(yaml.safe_dump(config))

    done, runs = book.build()
    assert done.returncode == 0, done.stderr
    (temporary,) = runs.pop("elsewhere")
    assert not temporary.is_relative_to(book.root)
    once = [book.root / "book"]
    assert runs == {"a": once, "aliased": once, "forgiven": once}
    # All of them ran in the pool, and none was left to MyST-NB.
    assert len(re.findall(r"executed \w+\.ipynb in", done.stdout)) == 4


def test_a_timeout_of_its_own_stops_a_notebook(book):
    book.write("b", code="import time; time.sleep(5)", mystnb={"execution_timeout": 1})
    done, _ = book.build()
    assert done.returncode != 0
    assert "CellTimeoutError" in done.stderr


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"code": "1 / 0"}, "ZeroDivisionError"),
        ({"code": "import warnings; warnings.warn('look out')"}, "stderr was found"),
        ({"prose": "{ref}`nowhere`"}, "nowhere"),
    ],
)
def test_a_fault_fails_every_build_until_it_is_fixed(book, fault, message):
    book.write("b", **fault)
    for _ in range(2):
        done, _ = book.build()
        assert done.returncode != 0
        assert message in done.stderr
