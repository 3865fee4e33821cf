"""Every public name is documented in full, and has its place in the reference."""

import inspect
import re
from pathlib import Path

import pytest

import approxpart as ap

PUBLIC = {name: getattr(ap, name) for name in ap.__all__ if name != "plot"}
PUBLIC |= {f"plot.{name}": getattr(ap.plot, name) for name in ap.plot.__all__}


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings_are_complete(name):
    thing, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    assert "Examples\n--------\n>>>" in text
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        assert re.findall(r"(?m)^(\w+) : ", text) == list(signature.parameters)
        assert "Raises\n" in text
        assert ("Returns\n" in text) == (signature.return_annotation is not None)


def test_the_reference_lists_them_all():
    page = (Path(__file__).parents[1] / "docs" / "reference.rst").read_text()
    assert set(PUBLIC) <= set(page.split())
