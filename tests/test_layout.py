"""What docs/architecture.md says of the layout, beyond the order of imports, which import-linter holds."""

import ast
import inspect
import re
from functools import cached_property
from importlib import import_module
from typing import ForwardRef, get_args

import pytest

from tests.api_page import INTERNAL
from tests.support import ROOT

PACKAGES = ("abm", "ode_reference", "viz", "runs")
SOURCES = sorted(path.relative_to(ROOT) for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
DOORS = [".".join(path.parent.parts) for path in SOURCES if path.name == "__init__.py"]
NODES = [(path, node) for path in SOURCES for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8")))]
OUR_CLASSES = {node.name for _, node in NODES if isinstance(node, ast.ClassDef)}


@pytest.mark.parametrize("name", DOORS)
def test_a_door_says_what_its_job_is_and_has_all_that_it_offers(name):
    package = import_module(name)
    assert package.__doc__
    assert [offered for offered in package.__all__ if not hasattr(package, offered)] == []


def test_only_spaces_and_scenarios_ask_for_the_kind_of_space():
    asking = {
        path.parent.as_posix()
        for path, node in NODES
        if isinstance(node, ast.Attribute | ast.Subscript) and re.search(r"space\.kind\W*$", ast.unparse(node))
    }
    assert asking == {"abm/scenario", "abm/space"}


def is_ours(thing):
    return str(getattr(thing, "__module__", None)).split(".")[0] in PACKAGES


def functions_of(thing):
    """Yield a public function, or the public methods and properties of a class."""
    if not inspect.isclass(thing):
        yield getattr(thing, "f", thing)  # A Solara component holds its function.
        return
    for name, member in inspect.getmembers(thing):
        if not name.startswith("_") and name not in INTERNAL:
            if isinstance(member, property):
                yield member.fget
            elif isinstance(member, cached_property):
                yield member.func
            elif inspect.isroutine(member):
                yield member


def our_types_in(annotation):
    """Yield the names of our classes in an annotation. In one that is quoted, any class of ours may be meant."""
    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        yield from OUR_CLASSES.intersection(re.findall(r"\w+", annotation))
    elif inspect.isclass(annotation) and is_ours(annotation):
        yield annotation.__name__
    for part in annotation if isinstance(annotation, list) else get_args(annotation):
        yield from our_types_in(part)


def test_each_of_our_types_in_a_public_signature_has_a_public_name():
    public = {name: getattr(package, name) for package in map(import_module, PACKAGES) for name in package.__all__}
    named = set()
    for thing in public.values():
        for function in filter(is_ours, functions_of(thing)):
            for annotation in getattr(function, "__annotations__", {}).values():
                named.update(our_types_in(annotation))
    assert "Origin" in named
    assert named - public.keys() == set()
