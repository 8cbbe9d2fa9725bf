"""Run by the released package: write a live figure of each of its models to the file named."""

import pickle
import sys
from pathlib import Path

import predprey as pp


def near_its_first_parameter(model):
    parameter, value = next(iter(model.params.items()))
    return {parameter: (value - 0.05 * abs(value), value + 0.05 * abs(value))}


def figures():
    from predprey._explore._page import live_figure
    from predprey._explore._setup import read_setup

    models = {name: getattr(pp.models, name) for name in pp.models.__all__}
    return {
        name: live_figure(
            read_setup(model, None, 100, None, None, near_its_first_parameter(model))
        ).data
        for name, model in models.items()
    }


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps((pp.__file__, figures())))
