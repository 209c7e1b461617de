"""Builds the manual: `sphinx-build -W docs site`."""

import argparse
import os
from pathlib import Path

import domset
from domset._cli.parser import build_parser

project = "domset"
release = domset.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "domset"
html_show_copyright = html_show_sourcelink = False
default_role = "py:obj"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
# Some file systems do not tell these from `bounds` and `report`.
autosummary_filename_map = {
    f"domset.{class_name}": f"domset.{class_name}-class" for class_name in ("Bounds", "Report")
}
napoleon_use_ivar = True
templates_path = ["_templates"]
exclude_patterns = ["_templates"]

HERE = Path(__file__).parent


def write_command_pages() -> None:
    os.environ["COLUMNS"] = "88"
    (folder := HERE / "generated").mkdir(exist_ok=True)
    actions = build_parser()._actions
    (commands,) = (action for action in actions if isinstance(action, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        words = (action.metavar for action in parser._actions if not action.option_strings)
        parser.usage = f"domset {name} {' '.join(words)} [options]"
        what = f"{parser.description[0].upper()}{parser.description[1:]}."
        parser.description = None
        text = f"# domset {name}\n\n{what}\n\n```text\n{parser.format_help()}```\n"
        (folder / f"command-{name}.md").write_text(text, encoding="utf-8")


write_command_pages()
if missing := set(domset.__all__) - set((HERE / "reference.md").read_text().split()):
    raise RuntimeError(f"reference.md lacks {sorted(missing)}")
