"""Measure everything that docs/benchmarks.md states. The machine should be otherwise idle.

    make benchmark

The tables are printed and written to results/benchmark/, and the plot to figures/benchmark.png.
With --smallest, each part runs once on its first cases, and writes to results/benchmark_smallest/.
"""

import argparse
import json
from functools import partial
from pathlib import Path

import beside_pyslise
import four_bodies
import further_terms
import pandas as pd
import three_in_space
from contenders import CONTENDERS, WORKS
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from measure import both_methods, fragility, large_solves, race
from overhead import overheads
from size import Size
from tune import SETTINGS

from softiga_studies.plots import style

ROOT = Path(__file__).parents[1]


def _look(name: str) -> dict:
    """There are more contenders than colours, so those that share one differ in their marker."""
    n = list(CONTENDERS).index(name)
    return style.series(n) | {"marker": style.series(n + 3 * (n // len(style.COLOURS)))["marker"]}


def draw(races: pd.DataFrame) -> Figure:
    """Error against time, with bars from the fastest repeat to the slowest."""
    figure, panels = style.panels(len(WORKS), 3.9)
    entries = {}
    for axes, (key, work) in zip(panels, WORKS.items(), strict=True):
        for name, curve in races[races["work"] == key].groupby("contender", sort=False):
            seconds, look = curve["seconds"], _look(name)
            spread = seconds - curve["fastest"], curve["slowest"] - seconds
            dashes = "-" if name.startswith("softiga") else "--"
            entries[name] = axes.errorbar(seconds, curve["error"], xerr=spread, ls=dashes, **look)
        axes.axhline(work.accuracies[-1], **{**style.GUIDE, "linestyle": ":"})
        kind = "relative" if work.relative else "absolute"
        axes.set(xscale="log", yscale="log", xlabel="seconds", ylabel=f"worst {kind} error")
        axes.set_title(work.title)
        axes.xaxis.set_major_locator(LogLocator(numticks=9))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=3)
    return figure


def ratios(races: pd.DataFrame, large: pd.DataFrame, workflow: pd.DataFrame) -> pd.DataFrame:
    """Each is softiga's cost over that of what it is compared with, so that less is better."""
    times = races.groupby(["work", "contender"])["seconds"].last()
    ours = times[:, "softiga, by tolerance"]
    serial = large[large["threads"] == 1].set_index("case")
    *_, coarser, finest = (case for case in serial.index if " x " in case)
    growth = serial.loc[finest] / serial.loc[coarser]
    jobs = workflow.set_index("case")["seconds"]
    values = {
        **{
            f"{work}: by tolerance / {name}": ours[work] / time
            for (work, name), time in times.items()
            if name != "softiga, by tolerance"
        },
        f"{finest} / {coarser}, time": growth["seconds"],
        f"{finest} / {coarser}, memory": growth["added_mb"],
        "replication / bare jobs": jobs["replication"] / jobs["replication, bare jobs"],
        "sweep less start-up / bare solves": (jobs["sweep"] - jobs["sweep of one point"])
        / jobs["bare solves"],
    }
    return pd.DataFrame(values.items(), columns=["comparison", "ratio"])


def _kept(folder: Path, name: str, frame: pd.DataFrame) -> pd.DataFrame:
    frame.to_csv(folder / f"{name}.csv", index=False)
    print(frame.to_string(index=False, float_format="{:.3g}".format), end="\n\n", flush=True)
    return frame


def main(size: Size) -> None:
    folder, picture = ROOT / "results/benchmark", ROOT / "figures/benchmark.png"
    if size.smallest:  # its times must not replace measured ones
        folder = ROOT / "results/benchmark_smallest"
        picture = folder / picture.name
    for place in (folder, picture.parent):
        place.mkdir(parents=True, exist_ok=True)
    kept = partial(_kept, folder)
    ladders = json.loads(SETTINGS.read_text())
    races = kept("races", pd.concat([race(key, ladders[key], size) for key in WORKS]))
    style.save(lambda: draw(races), picture)
    kept("fragility", fragility(ladders))
    kept("pyslise", beside_pyslise.table(size))
    kept("methods", both_methods(size))
    for name, frame in (*four_bodies.tables(size), *three_in_space.tables(size)):
        kept(name, frame)
    kept("further_terms", further_terms.table(size))
    large = kept("large", large_solves(size))
    workflow = kept("workflow", overheads(size))
    kept("ratios", ratios(races, large, workflow))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Run the benchmark.")
    parser.add_argument("--smallest", action="store_true", help="only check that every part works")
    main(Size(parser.parse_args().smallest))
