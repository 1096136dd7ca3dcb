"""What every script does with the `snakemake` object of its job."""

import atexit
import gc
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import pandas as pd

from . import parquet, records, remarks

# On exit, Python would search all that pandas and SciPy have made for cycles. That takes a fifth of
# a small job, and frees nothing that the end of the process does not.
atexit.register(gc.freeze)


@contextmanager
def logged(job: Any) -> Iterator[None]:
    """Send what the job prints to its log, and once it succeeds, put its outputs on record.

    A failure goes to the log and to the terminal.
    """
    for output in job.output:
        records.remove(output)
    recipe = records.recipe(dict(job.params.items()), map(records.recipe_of_file, job.input))
    with open(job.log[0], "w", encoding="utf-8") as log, redirect_stdout(log):
        print(job.rule, dict(job.params.items()), flush=True)
        try:
            yield
        except Exception:
            traceback.print_exc(file=log)
            raise
    for output in job.output:
        records.write(output, recipe)


def tables(job: Any) -> dict[str, pd.DataFrame]:
    """The job's Parquet inputs, by the stems of their names."""
    paths = (Path(name) for name in job.input)
    return {path.stem: parquet.read(path)[0] for path in paths if path.suffix == ".parquet"}


def compute(job: Any, study: Callable[[Any, dict[str, pd.DataFrame]], pd.DataFrame]) -> None:
    """Run a study on the job's settings and Parquet inputs, and store its table.

    Its remarks go to the terminal too.
    """
    with logged(job):
        data = study(job.params.spec, tables(job))
        parquet.write(data, job.output.data, job.params.spec)
        for remark in remarks.of(data):
            print(f"{job.output.data}: {remark}", file=sys.stderr)
