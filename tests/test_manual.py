"""Every public name is documented in full, and the pages of the manual agree with each other."""

import inspect
import re
from pathlib import Path

import pytest

import approxpart as ap
from approxpart.io.saved.archive import VERSION

PROJECT = Path(__file__).parents[1]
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


def read(name):
    return (PROJECT / name).read_text(encoding="utf-8")


def test_the_reference_lists_them_all():
    assert set(PUBLIC) <= set(read("docs/reference.rst").split())


def test_the_readme_repeats_a_table_of_the_benchmarks():
    (table,) = re.findall(r"(?s)<!-- python .*?<!-- end -->", read("README.md"))
    assert table in read("docs/benchmarks.md")


def test_the_readme_links_every_page_of_the_guide():
    linked = set(re.findall(r"docs/guide/([\w-]+\.md)", read("README.md")))
    assert linked == {page.name for page in PROJECT.glob("docs/guide/*.md")}


def test_the_readmes_links_lead_to_files():
    """Sphinx checks those of the other pages."""
    links = re.findall(r"\]\(([^#)]+)", read("README.md") + read("CONTRIBUTING.md"))
    assert len(links) > 20
    assert [link for link in links if not (PROJECT / link).exists()] == []


def test_the_upgrade_page_knows_this_release_and_its_format():
    assert re.search(rf"(?m)^\| {VERSION} \|", read("docs/upgrading.md"))
    assert ap.__version__ in read("docs/upgrading.md")
