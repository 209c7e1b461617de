"""The package loads each name on its first use."""

import re
import subprocess
import sys
from pathlib import Path

import domset
import pytest


def printed_by(code):
    return subprocess.check_output([sys.executable, "-c", f"import sys; {code}"], text=True).split()


@pytest.mark.parametrize("library", ["domset", "networkx"])
def test_an_import_does_not_load_the_core(library):
    loaded = printed_by(f"import {library}; print(*sys.modules)")
    assert "domset" in loaded and "domset._core" not in loaded


@pytest.mark.parametrize("names", ["vars(domset)", "dir(domset)"])
def test_every_name_is_listed_before_its_use(names):
    assert {*domset.__all__, "__version__"} <= set(printed_by(f"import domset; print(*{names})"))


def test_the_stub_has_the_same_names_from_the_same_modules():
    stub = Path(domset.__file__).with_suffix(".pyi").read_text()
    found = re.findall(r"from (\S+) import (\w+) as \2\n", stub)
    assert sorted(name for _, name in found) == domset.__all__
    for module, name in found:
        own = getattr(domset, name)
        assert own is getattr(sys.modules[f"domset{module}"], name)
        assert own.__module__ == "domset" or not isinstance(own, type)


def test_a_plain_call_loads_no_reader_of_tables_or_places():
    loaded = printed_by("import domset; domset.solve([(0, 1)]); print(*sys.modules)")
    assert "domset._core" in loaded
    assert not {"domset._places", "domset._input.table", "domset._input.files"} & set(loaded)


def test_a_command_loads_only_the_reader_that_it_needs(tmp_path):
    (path := tmp_path / "path.gr").write_text("p ds 3 2\n1 2\n2 3\n")
    call = f"from domset._cli import main; main(['solve', '-q', {str(path)!r}])"
    loaded = set(printed_by(f"{call}; print(*sys.modules)"))
    assert "domset._input.files.numbered" in loaded
    unused = "_input.files.archives", "_input.files.markup", "_input.table", "_places", "_cli.batch"
    assert not loaded & {f"domset.{name}" for name in unused}


def test_all_that_is_loaded_by_name_exists():
    from domset._cli.parser import _COMMANDS
    from domset._input.files import _READERS
    from domset._startup import load

    assert all(callable(load("domset._input.files", name)) for name in _READERS.values())
    assert all(callable(load("domset._cli", name)) for name, *_ in _COMMANDS.values())


def test_threads_may_be_the_first_to_need_a_reader(tmp_path):
    (path := tmp_path / "path.csv").write_text("from,to\na,b\nb,c\n")
    graphs = f"ThreadPoolExecutor(8).map(domset.read_graph, [{str(path)!r}] * 8)"
    imports = "import domset; from concurrent.futures import ThreadPoolExecutor"
    assert printed_by(f"{imports}; print(*(len(own.nodes) for own in {graphs}))") == ["3"] * 8
