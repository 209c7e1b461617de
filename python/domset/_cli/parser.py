"""The commands, their flags and their help."""

from __future__ import annotations

from argparse import (
    ArgumentParser,
    ArgumentTypeError,
    BooleanOptionalAction,
    Namespace,
    RawDescriptionHelpFormatter,
)
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from typing import Any

from .._core import VERSION
from .._input.files import FORMATS
from .._input.read_options import METRICS
from .._problem.keywords import KEYWORDS
from .._solving.certify import DEFAULT_SIZE_LIMIT
from .._solving.paper import DEFAULT_MAX_BASES, RULES
from . import batch, budgeted, certify, commands, exits, power, report, solve, verify
from .number_files import columns_flag

_EXAMPLES = {
    "solve": [
        "domset solve roads.gr",
        "domset solve stations.geojson --distance 3000",
        "domset solve homes.csv --distance 800 --share 0.9 --demand people --spacing 500",
        "domset solve huge.gr.xz --time-limit 60 --output best.sol",
        "domset solve links.csv --columns from,to --weights costs.csv --distance 2 --plot out.png",
    ],
    "coverage": ["domset coverage homes.csv 5 --distance 800 --demand people"],
    "center": ["domset center streets.graphml 5 --length length --assign served.csv"],
    "power": ["domset power case118.m --propagating zero_injection --plot grid.png"],
    "report": [
        "domset report homes.csv --sites clinics.csv --distance 800 --demand people --plot now.png",
        "domset report streets.graphml best.sol --length --distance 500 --report best.geojson",
    ],
    "certify": ["domset certify roads.gr proof", "veripb proof.opb proof.pbp"],
    "bounds": ["domset bounds roads.gr"],
    "verify": [
        "domset verify roads.gr best.sol",
        "domset solve g.gr | domset verify g.gr -",
        "domset verify roads.gr --certificate proof",
    ],
    "generate": ["domset generate 200 8000 --seed 1 | domset solve - --method bds"],
    "sets": ["domset sets roads.gr --limit 10", "domset sets small.gr --minimal --json"],
    "roles": ["domset roles proteins.tsv"],
    "batch": ["geng -c 9 | domset batch --csv", "domset batch graphs/*.gr --time-limit 10"],
}


def _epilog(examples: list[str]) -> str:
    return "examples:\n" + "".join(f"  {example}\n" for example in examples) + "\n" + exits.HELP


def _add_reading(parser: ArgumentParser, one_file: bool = True) -> None:
    if one_file:
        parser.add_argument("file", metavar="FILE", help="the graph, or - for standard input")
    add = parser.add_argument_group("reading (each overrules what is detected)").add_argument
    add("--format", metavar="NAME", help=", ".join((*FORMATS, "points", "distances")))
    add("--directed", action="store_true", default=None, help="the row u,v means u dominates v")
    add(
        "--undirected",
        dest="directed",
        action="store_false",
        default=None,
        help="ignore directions",
    )
    add("--header", action=BooleanOptionalAction, help="whether a table's first row is a header")
    add(
        "--columns",
        metavar="A,B",
        help=(
            "names, or positions from 0: of the edges' ends, the coordinates, or "
            "client,site,distance"
        ),
    )
    add("--delimiter", metavar="CHAR", help="between a table's fields; ' ' for any blanks")
    add("--comments", metavar="CHARS", help="what starts a comment in a table; '' for nothing")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add(
        "--sheet",
        "--layer",
        metavar="NAME",
        help="of a workbook or a GIS file: its name, or its position from 0",
    )
    add(
        "--at-least",
        type=float,
        action="append",
        metavar="X",
        help="keep the pairs whose value is X or more; may be repeated",
    )
    add(
        "--value",
        action="append",
        metavar="NAME",
        help="the attribute or column that each --at-least compares",
    )
    add = parser.add_argument_group("places").add_argument
    add("--sites", metavar="FILE", help="where picks may be; by default, at the points")
    add("--metric", choices=METRICS, help="default: haversine if there is a CRS, or lat and lon")
    add("--crs", help="the system of the coordinates, such as EPSG:2263, if the file names none")
    add("--names", metavar="COLUMN", help="the column that names the points")
    add("--no-names", dest="names", action="store_false", default=None, help="number them from 0")
    add("--skip-missing", action="store_true", help="leave out the rows that have no coordinates")
    add("--sites-in-rows", action="store_true", help="a wide table has a row for each site")
    add(
        "--diagonal", type=float, metavar="D", help="each place's distance to itself, if not listed"
    )


def _number(text: str) -> float:
    try:
        return int(text) if text.lstrip("+-").isdecimal() else float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r:.40} is not a number") from None


def _amount(text: str) -> float | str:
    try:
        return _number(text)
    except ArgumentTypeError:
        return text


def _share(text: str) -> Fraction:
    try:
        return Fraction(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except (ValueError, ZeroDivisionError):
        raise ArgumentTypeError(f"{text!r:.40} is not a number") from None


def _bytes(text: str) -> int:
    digits = text.upper().removesuffix("B")
    power = "KMGT".find(digits[-1:] or "?") + 1
    size = _number(digits[: -1 if power else None]) * 1000**power
    if not 0 <= size < 2**63:
        raise ArgumentTypeError(f"{text!r:.40} is not a size")
    return int(size)


def _add_variant(
    parser: ArgumentParser, with_vertices: bool = True, without: Collection[str] = ()
) -> None:
    add = parser.add_argument_group("variants").add_argument
    for keyword in KEYWORDS:
        flag = f"--{keyword.name}"
        if keyword.name in without:
            parser.set_defaults(**{keyword.name: keyword.default})
        elif keyword.kind == "name":
            add(flag, nargs="?", const=True, metavar=keyword.metavar, help=keyword.help)
            add(
                "--hops",
                dest="length",
                action="store_false",
                default=None,
                help="count edges, though they have lengths",
            )
        elif keyword.kind == "switch":
            add(flag, action="store_true", help=keyword.help)
        elif with_vertices or not keyword.names_vertices:
            kinds: dict[str, Any] = {
                "number": _number,
                "amount": _amount if with_vertices else _number,
            }
            kind = _share if keyword.name == "share" else kinds.get(keyword.kind, str)
            add(
                flag, type=kind, default=keyword.default, metavar=keyword.metavar, help=keyword.help
            )
    for keyword in KEYWORDS if with_vertices else ():
        if keyword.kind in ("values", "amount") and keyword.name not in without:
            add(
                columns_flag(keyword.name),
                metavar="A,B",
                help=f"the columns of labels and numbers in the file of --{keyword.name}",
            )


def _add_limits(parser: ArgumentParser, scope: str | None) -> None:
    if scope is not None:
        parser.add_argument("--time-limit", type=float, metavar="S", help=f"seconds {scope}")
    parser.add_argument("--threads", type=int, metavar="N", help="default: all cores")


def _add_run_options(parser: ArgumentParser, shared: bool = True) -> None:
    parser.add_argument("--seed", type=int, default=0, help="one thread and one seed give one set")
    if shared:
        parser.add_argument(
            "--scheduler", metavar="ADDRESS", help="share the work with a Dask cluster"
        )
    parser.add_argument("-q", "--quiet", action="store_true", help="no summary and no progress")


def _add_propagating(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--propagating",
        metavar="LIST",
        help="the zero-injection buses: a,b,c, a file or a vertex attribute; default: all",
    )


def _add_showing(parser: ArgumentParser, assigns: bool = True, solves: bool = True) -> None:
    add = parser.add_argument
    parser.set_defaults(assign=None)
    if assigns:
        add(
            "--assign", metavar="FILE", help="write each client, its pick and their distance as CSV"
        )
    add(
        "--report",
        metavar="FILE",
        help="write the picks and the clients to a .csv or .geojson file",
    )
    add(
        "--report-rows",
        choices=["all", "picks", "clients"],
        default="all",
        help="which of those to write; default: all",
    )
    add("--plot", metavar="FILE", help="draw the set to a .png, .svg or .pdf file")
    if solves:
        add("--progress", action=BooleanOptionalAction, help="default: on in a terminal")


def _add_budgeted(parser: ArgumentParser, name: str, *without: str) -> None:
    _add_limits(parser, "for reading and solving; without it, run until proved")
    parser.add_argument("-o", "--output", metavar="FILE", help="also write the set to FILE")
    _add_showing(parser)
    _add_run_options(parser, shared=False)
    _add_variant(parser, without=without)
    _add_reading(parser)
    parser.add_argument(
        name,
        type=_number,
        metavar=name.upper(),
        help="the most picks; with --weights, their most weight",
    )


def _add_solve(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--method", choices=["auto", "bds", "dbs", "greedy"], default="auto", help="default: auto")
    _add_limits(parser, "for reading and solving; without it, run until proved")
    add("-o", "--output", metavar="FILE", help="also keep the best set so far in FILE")
    add("--initial", metavar="FILE", help="start from this solution")
    add("--checkpoint", metavar="FILE", help="keep the proof's state in FILE, and go on from it")
    _add_showing(parser)
    _add_run_options(parser)
    add = parser.add_argument_group("--method dbs").add_argument
    add("--alpha", type=float, help="the base's part of the best size (default: 1/3)")
    add("--rule", choices=RULES, help="where bases come from (default: all)")
    add("--max-bases", type=int, metavar="N", help=f"default: {DEFAULT_MAX_BASES}")


def build_parser() -> ArgumentParser:
    style: dict[str, Any] = {"formatter_class": RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = ArgumentParser(
        prog="domset",
        description="Minimum dominating sets, each with a proved lower bound.",
        epilog=_epilog([examples[0] for examples in _EXAMPLES.values()]),
        **style,
    )
    parser.add_argument("--version", action="version", version=f"domset {VERSION}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(
        name: str, run: Callable[[Namespace], int], what: str, json: str | None
    ) -> ArgumentParser:
        sub = subparsers.add_parser(
            name, help=what, description=what, epilog=_epilog(_EXAMPLES[name]), **style
        )
        sub.set_defaults(command=run)
        if json is not None:
            sub.add_argument("--json", action="store_true", help=json)
        return sub

    sub = command("solve", solve.run, "find a minimum dominating set", "print the result as JSON")
    _add_solve(sub)
    _add_variant(sub)
    _add_reading(sub)

    sub = command("coverage", budgeted.run, "meet the most demand within a budget", "print JSON")
    _add_budgeted(sub, "budget", "connected", "share")

    sub = command("center", budgeted.run, "find the least reach that K picks need", "print JSON")
    _add_budgeted(sub, "k", "distance")

    sub = command(
        "power", power.run, "place the fewest units that observe a power grid", "print JSON"
    )
    _add_propagating(sub)
    _add_limits(sub, "for reading and solving; without it, run until proved")
    sub.add_argument("-o", "--output", metavar="FILE", help="also write the set to FILE")
    _add_showing(sub, assigns=False)
    _add_run_options(sub, shared=False)
    _add_variant(sub, without={k.name for k in KEYWORDS} - {"weights", "candidates", "include"})
    _add_reading(sub)

    sub = command("report", report.run, "tell what any set covers, and from how far", "print JSON")
    _add_showing(sub, solves=False)
    sub.add_argument("-q", "--quiet", action="store_true", help="do not say what was read")
    sub.add_argument("--power", action="store_true", help="by the rules of `domset power`")
    _add_propagating(sub)
    _add_variant(sub)
    _add_reading(sub)
    sub.add_argument(
        "solution",
        nargs="?",
        metavar="PICKS",
        help="what solve printed, a file of labels, a,b,c or a column of true and false; "
        "by default all of --sites",
    )

    sub = command(
        "certify", certify.run, "solve, and write a proof that others can check", "print JSON"
    )
    _add_limits(sub, "for reading, solving and proving; without it, run until proved")
    add = sub.add_argument
    add(
        "--size-limit",
        type=_bytes,
        default=DEFAULT_SIZE_LIMIT,
        metavar="BYTES",
        help="of the proof, such as 500M; default: 2G",
    )
    add("-o", "--output", metavar="FILE", help="also write the set to FILE")
    add("--initial", metavar="FILE", help="start from this solution")
    _add_showing(sub)
    _add_run_options(sub, shared=False)
    _add_variant(sub)
    _add_reading(sub)
    add("path", metavar="PATH", help="the model goes to PATH.opb, and the proof to PATH.pbp")

    _add_reading(
        command("bounds", commands.bounds, "bound its size without searching", "print JSON")
    )

    sub = command("verify", verify.run, "check a solution or a certificate", "print JSON")
    sub.add_argument("--certificate", metavar="PATH", help="what certify wrote; it needs veripb")
    sub.add_argument("--power", action="store_true", help="by the rules of `domset power`")
    _add_propagating(sub)
    _add_variant(sub)
    _add_reading(sub)
    sub.add_argument(
        "solution",
        nargs="?",
        metavar="SOLUTION",
        help="what solve printed, or - for standard input",
    )

    sub = command(
        "generate", commands.generate, "write a uniform random graph in the PACE format", None
    )
    sub.add_argument("vertices", type=int, metavar="VERTICES")
    sub.add_argument("edges", type=int, nargs="?", metavar="EDGES")
    sub.add_argument("--density", type=float, help="in place of EDGES, the part of all pairs")
    sub.add_argument("--seed", type=int, default=0)
    sub.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    sub = command(
        "sets", commands.sets, "list all minimum or minimal sets, one a line", "print JSON Lines"
    )
    sub.add_argument(
        "--minimal", action="store_true", help="every set from which none can be dropped"
    )
    sub.add_argument(
        "--max-size", type=int, metavar="N", help="with --minimal: of N vertices at most"
    )
    sub.add_argument("--limit", type=int, metavar="N", help="stop after N sets")
    _add_limits(sub, None)
    _add_variant(sub)
    _add_reading(sub)

    sub = command(
        "roles", commands.roles, "tell who is in all, some or no minimum sets", "print JSON"
    )
    _add_limits(sub, "before giving up")
    _add_variant(sub)
    _add_reading(sub)

    sub = command(
        "batch", batch.run, "solve many files, or a graph6 stream", "write JSON Lines (the default)"
    )
    sub.add_argument("files", nargs="*", metavar="FILE", help="default: standard input")
    sub.add_argument("--csv", action="store_true", help="write CSV (the default for a .csv output)")
    sub.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    _add_limits(sub, "for each graph")
    _add_run_options(sub)
    _add_variant(sub, with_vertices=False)
    _add_reading(sub, one_file=False)
    return parser


def parse(arguments: Sequence[str] | None) -> Namespace:
    parser = build_parser()
    options, rest = parser.parse_known_args(arguments)
    # Argparse gives up on an optional SOLUTION once it has seen a flag after FILE.
    if (
        vars(options).get("solution", "") is None
        and rest
        and (rest[0] == "-" or rest[0][:1] != "-")
    ):
        options.solution = rest.pop(0)
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return options
