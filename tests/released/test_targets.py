"""The workflow's targets as of 96b11f9. Lines may be added here, and none changed or removed."""

import re

RULES = [
    "all", "validation", "extensions", "sweeps", "side_checks", "gather_validation",
    "born_oppenheimer", "universality", "spectrum", "higher_degrees",
]  # fmt: skip
FIGURES = [
    *(f"figure_{n:02}" for n in range(1, 14)), "figure_11_corrected", "validation",
    "born_oppenheimer", "universality", "spectrum", "higher_degrees",
]  # fmt: skip
TABLES = ["table_1", "table_2", "table_3", "table_4", "table_1_corrected", "table_2_corrected"]
FILES = [
    *(f"figures/{name}.{kind}" for name in [*FIGURES, "sweeps/depth"] for kind in ("png", "pdf")),
    *(f"results/tables/{name}.{kind}" for name in TABLES for kind in ("csv", "md", "tex")),
    *(f"results/data/{name}.parquet" for name in FIGURES + TABLES),
    *(f"results/claims{name}.csv" for name in ("", "_validation", "_extensions")),
    "results/references/ratio_20.parquet", "results/sweeps/depth.parquet",
    "results/sweeps/depth.csv",
]  # fmt: skip


def test_the_named_rules_make_every_released_file(checkout):
    plan = checkout.run(*RULES, "--dry-run", "--configfile", "examples/sweeps/depth.yaml")
    outputs = ", ".join(re.findall(r"^ +output: (.*)", plan, re.M)).split(", ")
    assert set(FILES) <= set(outputs)


def test_the_makefile_has_its_targets(root):
    targets = " ".join(re.findall(r"^([\w ]+):", (root / "Makefile").read_text(), re.M)).split()
    released = "figures test lint validation extensions report gallery benchmark"
    assert set(released.split()) <= set(targets)
