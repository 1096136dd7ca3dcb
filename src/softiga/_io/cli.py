"""The command `softiga`."""

import argparse
import json
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from softiga._errors import ConvergenceError, InputError
from softiga._files import check_writable
from softiga._types import Progress
from softiga._version import __version__

from .problem import Problem
from .report import UNITS, as_json, as_text

BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 2, 3, 130
_QUIET_SECONDS = 1.5

_EPILOG = f"""a problem file:
  bodies: 3
  mass_ratio: 20
  potential: {{shape: gaussian, beta: 0.34}}   # V = -beta exp(-x^2)
  states: all
  tolerance: 1e-9                            # absolute, on each energy

units: {UNITS}.
exit status: 0 solved, {BAD_INPUT} bad input, {NOT_CONVERGED} tolerance not reached."""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "softiga", description="Bound states of two and three quantum particles on a line."
    )
    parser.add_argument("--version", action="version", version=f"softiga {__version__}")
    solve = parser.add_subparsers(dest="command", required=True).add_parser(
        "solve",
        help="find the bound states of the problem in a file",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    solve.add_argument("file", type=Path, metavar="FILE", help="the problem, in YAML or JSON")
    solve.add_argument("--json", action="store_true", help="print one JSON object, not a table")
    solve.add_argument(
        "--plot",
        nargs="?",
        const=True,
        type=Path,
        metavar="PICTURE",
        help="draw potentials, levels and wave functions (.png, .pdf or .svg; default FILE.png)",
    )
    solve.add_argument(
        "--output", type=Path, metavar="RESULT", help="save the result for softiga.load (.npz)"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        return _solve(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        return _fail(error, BAD_INPUT)
    except ConvergenceError as error:
        return _fail(error, NOT_CONVERGED)
    except MemoryError:
        return _fail("out of memory: ask for fewer states or a looser tolerance", NOT_CONVERGED)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)


def _fail(cause: object, status: int) -> int:
    printable = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(cause))
    print(f"softiga: {printable}", file=sys.stderr)
    return status


def _solve(options: argparse.Namespace) -> int:
    problem = Problem.read(options.file)
    picture = options.file.with_suffix(".png") if options.plot is True else options.plot
    taken = {path.resolve() for path in (options.file, *problem.tables)}
    for path in filter(None, (picture, options.output)):
        check_writable(path)
        if path.resolve() in taken:
            raise InputError(f"cannot write {str(path)!r}: this run already uses that file")
        taken.add(path.resolve())
    if picture:
        from . import plot

        plot.check_format(picture)
    result = problem.solve(_progress())
    try:
        print(json.dumps(as_json(result)) if options.json else as_text(result), flush=True)
    finally:
        if options.output:
            result.save(options.output)
    if options.json:
        sys.stderr.writelines(f"softiga: {notice}\n" for notice in result.notices)
    if picture:
        plot.plot(result, picture)
    return 0 if result.converged else NOT_CONVERGED


def _progress() -> Progress:
    start = time.monotonic()

    def report(line: str) -> None:
        if (elapsed := time.monotonic() - start) > _QUIET_SECONDS:
            print(f"[{elapsed:4.0f} s] {line}", file=sys.stderr, flush=True)

    return report
