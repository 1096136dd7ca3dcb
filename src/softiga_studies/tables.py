"""Tables as CSV, Markdown and LaTeX."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from . import remarks
from .drafts import whole

_FULL_NAMES = {
    "reference": "Reference",
    "FEM": "C0 linear FEM",
    "softFEM": "C0 linear softFEM",
    "IGA": "C1 quadratic IGA",
    "softIGA": "C1 quadratic softIGA",
}


def _full_name(method: str, degree: float) -> str:
    """Return the name of a method in a table. The reference's degree is NaN."""
    return f"degree {degree:g} {method}" if degree > 2 else _FULL_NAMES[method]


def method_names(data: pd.DataFrame) -> pd.Series:
    """Return the paper's name for the method of each row, or its label if that would mislead."""
    labels = data["label"].fillna("Reference")
    as_in_paper = pd.Series(map(_full_name, data["method"], data["degree"]), data.index)
    has_other_splines = (data["continuity"] < data["degree"] - 1).any()
    return labels if has_other_splines or as_in_paper.nunique() < labels.nunique() else as_in_paper


def write_csv(frame: pd.DataFrame, path: Path | str) -> None:
    """With an apostrophe before text that a spreadsheet would take for a formula."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[-=+@]|[\t\r]", cell) else cell

    with whole(path) as draft:
        frame.map(inert).rename(columns=inert).to_csv(draft, index=False, lineterminator="\n")


def write(frame: pd.DataFrame, formats: Mapping[str, str], note: str, paths: Any) -> None:
    """Write a table to `paths.csv` in full, and to `paths.md` and `paths.tex` in these formats.

    In those two, the sentences of a column `remarks` become numbered notes below the table.
    """
    write_csv(frame, paths.csv)
    frame, notes = _with_numbered_remarks(frame)
    rows = [
        [
            "-" if pd.isna(cell) else format(cell, formats.get(name, ""))
            for name, cell in row.items()
        ]
        for row in frame.to_dict("records")
    ]
    header, rule = list(frame.columns), [":--", *["--:"] * (frame.shape[1] - 1)]
    escaped = [list(map(as_markdown, row)) for row in rows]
    markdown = [f"| {' | '.join(row)} |" for row in (header, rule, *escaped)]
    if notes:
        markdown += ["", *notes]
    first, *body = (" & ".join(map(_tex, row)) + r" \\" for row in (header, *rows))
    latex = [f"% {note}", rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}"]
    latex += [r"\hline", first, r"\hline", *body, r"\hline", r"\end{tabular}"]
    for line in notes:
        latex += ["", _tex(line)]
    for path, lines in ((paths.md, [note, "", *markdown]), (paths.tex, latex)):
        with whole(path) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _with_numbered_remarks(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Return a table with numbers in place of its remarks, and the lines that list those."""
    sentences = remarks.of(frame)
    if not sentences:
        return frame.drop(columns="remarks", errors="ignore"), []
    numbers = {sentence: n for n, sentence in enumerate(sentences, start=1)}
    cells = [
        ", ".join(str(numbers[sentence]) for sentence in cell.splitlines())
        for cell in frame["remarks"].fillna("")
    ]
    return frame.assign(remarks=cells), [f"{n}. {sentence}" for sentence, n in numbers.items()]


def as_markdown(text: str) -> str:
    """Escape the signs of a user's text, as of a formula, that Markdown would act on."""
    return re.sub(r"[\\|*<`\[]", r"\\\g<0>", text)


def _tex(cell: str) -> str:
    """Return a cell as LaTeX, with numbers as mathematics and special signs made harmless."""
    if match := re.fullmatch(r"(-?[\d.]+)(?:e([-+]\d+))?", cell):
        return rf"${match[1]} \times 10^{{{int(match[2])}}}$" if match[2] else f"${cell}$"
    cell = re.sub(r"[\\^~<>|{}$&#%]", lambda sign: rf"\texttt{{\char{ord(sign[0])}}}", cell)
    cell = re.sub(r"\bC(\d)", r"$C^\1$", cell.replace("_", " ")).replace("η", r"$\eta$")
    return re.sub(r"\blambda (\d+)", r"$\\lambda_\1$", cell)
