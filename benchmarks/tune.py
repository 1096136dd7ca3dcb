"""Search for each contender's quickest settings at each accuracy, and rewrite settings.json.

    PYTHONPATH=.venv/peers python benchmarks/tune.py [SECONDS [WORD [FILE]]]

All contenders get the same seeded random search, for SECONDS at each accuracy, from the settings
that are stored. With a WORD, only those whose name holds it are tuned. A solve by tolerance has
nothing to tune: it is asked for the accuracy. With a FILE, that is rewritten and not settings.json.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from contenders import CONTENDERS, WORKS, Work
from threadpoolctl import threadpool_limits

SETTINGS = Path(__file__).with_name("settings.json")


def _cost(work: Work, name: str, settings: dict, accuracy: float, best: float) -> float:
    """Seconds, the least of some repeats, with a steep price on missing the accuracy."""
    cost = np.inf
    for _ in range(4):
        start = time.perf_counter()
        try:
            energies = CONTENDERS[name](work, **settings)
        except (ValueError, RuntimeError):
            return np.inf
        seconds, excess = time.perf_counter() - start, work.error(energies) / accuracy
        cost = min(cost, seconds * (1 if excess <= 1 else 3 * excess))
        if cost > 1.25 * best or seconds > 0.2:
            break
    return cost


def _moved(settings: dict, random: np.random.Generator) -> dict:
    changed, reach = dict(settings), random.choice([0.05, 0.12, 0.3])
    for key in random.choice(list(settings), random.integers(1, 4)):
        value = settings[key]
        factor = np.exp(reach * random.normal() * (8 if key in ("accuracy", "tolerance") else 1))
        if isinstance(value, int):
            changed[key] = max(int(value * factor + random.random()), 1)
        else:
            changed[key] = float(f"{value * factor:.3g}")
    return changed


def tuned(work: Work, name: str, settings: dict, accuracy: float, seconds: float) -> dict:
    random, end = np.random.default_rng(0), time.perf_counter() + seconds
    best = _cost(work, name, settings, accuracy, np.inf)
    while time.perf_counter() < end:
        trial = _moved(settings, random)
        cost = _cost(work, name, trial, accuracy, best)
        if cost < 1.04 * best:  # sideways steps too, since the timings are noisy
            settings, best = trial, min(cost, 1.01 * best)
    error = work.error(CONTENDERS[name](work, **settings))
    print(f"{work.title}; {name}: {1e3 * best:.2f} ms, error {error:.1e}, {settings}", flush=True)
    return settings


def main(seconds: str = "60", word: str = "", file: str | Path = SETTINGS) -> None:
    path = Path(file)
    for key, contenders in json.loads(path.read_text()).items():
        for name, ladder in contenders.items():
            if word not in f"{key} {name}" or "tolerance" in name:
                continue
            steps = zip(ladder, WORKS[key].accuracies, strict=True)
            ladder = [tuned(WORKS[key], name, start, aim, float(seconds)) for start, aim in steps]
            stored = json.loads(path.read_text())
            stored[key][name] = ladder
            text = json.dumps(stored, indent=1)
            path.write_text(text.replace("\n    ", " ").replace("\n   }", " }") + "\n")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
