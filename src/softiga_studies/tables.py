"""Tables as CSV, Markdown and LaTeX."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .drafts import whole
from .parquet import read

_FULL_NAMES = {
    "reference": "Reference",
    "FEM": "C0 linear FEM",
    "softFEM": "C0 linear softFEM",
    "IGA": "C1 quadratic IGA",
    "softIGA": "C1 quadratic softIGA",
}


def write_csv(frame: pd.DataFrame, path: Path | str) -> None:
    """With an apostrophe before text that a spreadsheet would take for a formula."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[-=+@]|[\t\r]", cell) else cell

    with whole(path) as draft:
        frame.map(inert).rename(columns=inert).to_csv(draft, index=False, lineterminator="\n")


def write(frame: pd.DataFrame, formats: Mapping[str, str], note: str, paths: Any) -> None:
    """To `paths.csv` in full, and to `paths.md` and `paths.tex` in the formats of its columns."""
    write_csv(frame, paths.csv)
    rows = [
        [
            "-" if pd.isna(cell) else format(cell, formats.get(name, ""))
            for name, cell in row.items()
        ]
        for row in frame.to_dict("records")
    ]
    header, rule = list(frame.columns), [":--", *["--:"] * (frame.shape[1] - 1)]
    markdown = [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
    first, *body = (" & ".join(map(_tex, row)) + r" \\" for row in (header, *rows))
    latex = [f"% {note}", rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}"]
    latex += [r"\hline", first, r"\hline", *body, r"\hline", r"\end{tabular}"]
    for path, lines in ((paths.md, [note, "", *markdown]), (paths.tex, latex)):
        with whole(path) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _tex(cell: str) -> str:
    if match := re.fullmatch(r"(-?[\d.]+)(?:e([-+]\d+))?", cell):
        return rf"${match[1]} \times 10^{{{int(match[2])}}}$" if match[2] else f"${cell}$"
    cell = re.sub(r"^lambda_(\d+)", r"$\\lambda_\1$", re.sub(r"^C(\d)", r"$C^\1$", cell))
    return cell if "$" in cell else cell.replace("_", " ")


def eigenvalue_table(data: str) -> tuple[pd.DataFrame, dict[str, str]]:
    """Table 1 or 2 from its data file, and the formats of their columns."""
    rows = []
    for (name, degree, _), part in read(data)[0].groupby(
        ["method", "degree", "eta"], sort=False, dropna=False
    ):
        row = {"method": f"degree {degree:g} {name}" if degree > 2 else _FULL_NAMES[name]}
        for label, column in (("lambda", "energy"), ("error", "error")):
            row |= {f"{label}_{n}": v for n, v in zip(part["state"], part[column], strict=True)}
        rows.append(row)
    frame = pd.DataFrame(rows)
    return frame, {name: ".10f" if "lambda" in name else ".4e" for name in frame.columns[1:]}


def timing_table(data: str, conditions: str, published: str) -> tuple[pd.DataFrame, dict[str, str]]:
    """Table 3 or 4 from its files, and the formats of their columns."""
    paper = pd.read_csv(published, comment="#")
    paper = paper[paper["table"] == Path(data).stem]
    ours = read(conditions)[0].merge(read(data)[0])
    merged = ours.merge(paper, how="left", on=["method", "elements"])
    names = {
        "median": "median_s",
        "fastest": "fastest_s",
        "slowest": "slowest_s",
        "seconds": "paper_matlab_s_other_machine",
        "condition": "condition_number",
    }
    frame = merged[["method", "elements", *names]].rename(columns=names)
    frame["method"] = frame["method"].where(merged["degree"] > 2, frame["method"].map(_FULL_NAMES))
    return frame, dict(zip(names.values(), [".4f", ".4f", ".4f", ".3f", ".3e"], strict=True))
