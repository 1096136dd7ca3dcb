"""Solve every example with the command, and write its result and its picture to a folder.

    python .ci/solve_examples.py FOLDER

It fails if one misses its tolerance, or if softiga calls a library in a deprecated way.
"""

import contextlib
import io
import sys
import warnings
from pathlib import Path

from softiga._io.cli import main

EXAMPLES = sorted(Path(__file__).parents[1].glob("examples/*.yaml"))


def solve_all(folder: Path) -> None:
    # What an old library finds deprecated in a new one is not softiga's to mend.
    for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
        warnings.filterwarnings("error", category=category, module=r"softiga\b")
    folder.mkdir(parents=True, exist_ok=True)
    for example in EXAMPLES:
        stem = folder / example.stem
        options = ["--output", f"{stem}.npz", "--plot", f"{stem}.png"]
        with contextlib.redirect_stdout(io.StringIO()):
            status = main(["solve", str(example), *options])
        if status:
            sys.exit(f"{example.name} ended with status {status}")


if __name__ == "__main__":
    solve_all(Path(sys.argv[1]))
