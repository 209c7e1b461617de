"""The wheel carries the licence of everything that it links."""

import subprocess
from importlib import metadata
from pathlib import Path


def test_every_linked_crate_has_its_notice():
    tree = "cargo tree --locked --package domset-bindings --edges normal --prefix none"
    lines = subprocess.check_output(tree.split(), cwd=Path(__file__).parent, text=True).splitlines()
    crates = {f"{name} {version[1:]}" for name, version, *_ in map(str.split, lines)}
    (file,) = (file for file in metadata.files("domset") if file.name == "LICENSE-THIRD-PARTY")
    notices = file.read_text()
    missing = crates - set(notices.splitlines())
    assert {crate.split()[0] for crate in missing} == {"domset-bindings", "domset-core"}
    # These wrote the C and C++ code within crates, or the library that one is a port of.
    assert all(holder in notices for holder in ("Daan Leijen", "Armin Biere", "Brendan McKay"))
