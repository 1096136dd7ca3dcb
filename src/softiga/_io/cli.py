"""The command `softiga`."""

import argparse
import io
import json
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from zipfile import is_zipfile

from softiga._errors import ConvergenceError, InputError
from softiga._files import check_writable
from softiga._result import npz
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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack the signs of a formula
            stream.reconfigure(errors="backslashreplace")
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


def _tell(message: object) -> None:
    printable = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(message))
    print(f"softiga: {printable}", file=sys.stderr)


def _fail(cause: object, status: int) -> int:
    _tell(cause)
    return status


def _check_outputs(inputs: Sequence[Path], picture: Path | None, archive: Path | None) -> None:
    """Refuse, before the solve, a name under which nothing can be written or something be lost."""
    taken = {path.resolve() for path in inputs}
    for path in filter(None, (picture, archive)):
        check_writable(path)
        if path.resolve() in taken:
            raise InputError(f"cannot write {str(path)!r}: this run already uses that file")
        taken.add(path.resolve())
    if archive and archive.exists() and archive.stat().st_size and not npz.has_header(archive):
        damaged_result = archive.resolve().suffix.lower() == ".npz" and not is_zipfile(archive)
        if not damaged_result:
            raise InputError(
                f"cannot write {str(archive)!r}: that file is no softiga result, and would be "
                "lost; give --output another name, such as result.npz"
            )


def _solve(options: argparse.Namespace) -> int:
    problem = Problem.read(options.file)
    picture = options.file.with_suffix(".png") if options.plot is True else options.plot
    _check_outputs([options.file, *problem.tables], picture, options.output)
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
        for notice in result.notices:
            _tell(notice)
    if picture:
        plot.plot(result, picture)
        _tell(f"wrote the plot to {str(picture)!r}")
    return 0 if result.converged else NOT_CONVERGED


def _progress() -> Progress:
    start = time.monotonic()

    def report(line: str) -> None:
        if (elapsed := time.monotonic() - start) > _QUIET_SECONDS:
            print(f"[{elapsed:4.0f} s] {line}", file=sys.stderr, flush=True)

    return report
