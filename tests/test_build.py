"""What a build runs again and what makes it fail, on a two-page book with the real settings."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

ROOT = Path(__file__).parents[1]
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


class Book:
    def __init__(self, root):
        self.root = root
        shutil.copytree(ROOT / "book/predprey", root / "book/predprey")
        for name in ("_config.yml", "book/references.bib"):
            shutil.copy(ROOT / name, root / name)
        (root / "_toc.yml").write_text("format: jb-book\nroot: book/a\nchapters: [file: book/b]")
        self.write("a")
        self.write("b")

    def write(self, name, code="", prose=""):
        record = f"open('{name}.ran', 'w').close()\n"
        cells = [new_markdown_cell(f"# {name}\n\n{prose}"), new_code_cell(record + code)]
        notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
        nbformat.write(notebook, self.root / f"book/{name}.ipynb")

    def append(self, name, text):
        with (self.root / "book/predprey" / name).open("a") as file:
            file.write(text)

    def build(self):
        """The finished process, and the notebooks that it ran."""
        program = Path(sys.executable).with_name("jupyter-book")
        done = subprocess.run(
            [program, "build", self.root, "-W", "-n", "--keep-going"],
            env=os.environ | {"PYTHONPATH": str(self.root / "book")},
            capture_output=True,
            text=True,
        )
        marks = sorted(self.root.glob("book/*.ran"))
        for mark in marks:
            mark.unlink()
        return done, [mark.stem for mark in marks]

    def ran(self):
        done, ran = self.build()
        assert done.returncode == 0, done.stderr
        return ran


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path)


def test_only_what_changed_runs_again(book):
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
