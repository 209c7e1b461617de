"""What an import loads, and that the package is plain Python."""

import ast
import graphlib
import inspect
import subprocess
import sys
import typing
from pathlib import Path

import domset
import pytest

EXTRAS = {
    "distributed",
    "matplotlib",
    "networkx",
    "openpyxl",
    "pandas",
    "pyarrow",
    "pyproj",
    "scipy",
    "shapely",
}


def loaded_by(code):
    command = [sys.executable, "-c", f"import sys; {code}; print(*sys.modules)"]
    return set(subprocess.check_output(command, text=True).split())


def test_importing_networkx_does_not_import_domset():
    loaded = loaded_by("import networkx")
    assert "_domset_entry" in loaded and "domset" not in loaded


def test_no_extra_is_imported_before_it_is_needed():
    assert not EXTRAS & loaded_by("import domset._cli; domset.solve([(0, 1)])")


@pytest.mark.parametrize("name", domset.__all__)
def test_public_names_can_be_inspected(name):
    public = getattr(domset, name)
    if isinstance(public, type) and issubclass(public, BaseException):
        assert public.__module__ == "domset"
    else:
        assert name in inspect.getsource(public)
    hints = typing.get_type_hints(public)
    if inspect.isfunction(public):
        assert hints.keys() == {*inspect.signature(public).parameters, "return"}


def test_modules_import_each_other_without_cycles():
    root = Path(domset.__file__).parent
    paths = {path.with_suffix(""): path for path in root.rglob("*.py")}
    paths |= {path.parent: path for path in root.rglob("__init__.py")}
    imports = graphlib.TopologicalSorter()
    for path in paths.values():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                for alias in node.names:
                    if "_core" not in (source.name, alias.name):
                        imports.add(path, paths.get(source / alias.name) or paths[source])
    assert len(list(imports.static_order())) > 100
