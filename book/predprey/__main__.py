"""`python -m predprey DIR` writes the book's sources to DIR."""

import argparse
import shutil
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _write_book(target: Path) -> None:
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise ValueError(f"{target} exists and is not an empty folder; nothing was written")
    # A wheel carries the sources; an editable install lies among them.
    packed = _PACKAGE / "_book"
    root = packed if packed.is_dir() else _PACKAGE.parents[1]
    shutil.copytree(root / "book", target / "book", ignore=shutil.ignore_patterns("predprey", ".*"))
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(root / name, target / name)


def _main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m predprey", description="Write the book's sources to a new folder."
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="a new or empty folder")
    folder = parser.parse_args().folder
    try:
        _write_book(folder)
    except (ValueError, OSError) as error:
        parser.exit(1, f"{parser.prog}: {error}\n")
    print(f"The chapters are in {folder / 'book'}.")
    print(f'With the "book" extra installed, this builds the site: jupyter-book build "{folder}"')


if __name__ == "__main__":
    _main()
