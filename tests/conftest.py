"""Settings for every test, and for the kernels that nbval starts."""

import gc
import os
import warnings

import matplotlib
import matplotlib.pyplot as plt
import pytest
from hypothesis import settings

import predprey

os.environ["PREDPREY_PROGRESS"] = "0"
os.environ["BROWSER"] = "true"  # a program that does nothing, so that no test opens a window
os.environ.pop("PREDPREY_BUILD", None)
matplotlib.use("agg")
gc.set_threshold(50_000)  # by default, the collector takes a sixteenth of the time

# The same examples on every run, and no verdict that depends on the machine's speed.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The examples in docstrings take `import predprey as pp` as read."""
    for item in items:
        if isinstance(item, pytest.DoctestItem):
            item.dtest.globs["pp"] = predprey


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def only_our_deprecations_fail():
    """Old libraries call what newer ones deprecate. A fixture overrides a test's own filters."""
    with warnings.catch_warnings():
        for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
            warnings.filterwarnings("ignore", category=category)
            warnings.filterwarnings("error", category=category, module=r"predprey|(.*\.)?test_")
        yield
