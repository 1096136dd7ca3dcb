"""Reading two columns of numbers from a text file, however it was exported."""

import csv
import re

import numpy as np

from softiga._errors import InputError
from softiga._files import read_text
from softiga._types import Array, PathLike

MAX_BYTES = 4_000_000
MAX_ROWS = 20_000
_NUMBER = re.compile(r"[-+]?((\d+[.,]\d+|\d+\.?|[.,]\d+)([ed][-+]?\d+)?|nan|inf|infinity)", re.I)
_FIGURES = re.compile(r"\W*\d[\W\ded]*", re.I)  # a number in any dress, such as (1.5) or 1.5-
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z][A-Z/0]+[!?]|#+[,;])")  # such as #DIV/0!
_X_NAMES = {"x", "r", "distance", "separation", "position"}
_V_NAMES = {"v", "u", "potential", "energy"}

Rows = list[tuple[int, list[str]]]  # line numbers and cells


def read_columns(path: PathLike) -> tuple[Array, Array]:
    """x and V in the order of the file."""
    text = read_text(path, MAX_BYTES).replace("−", "-")
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;\"'")]
    try:
        if len(lines) > MAX_ROWS + 1000:
            raise InputError(f"it has more than the limit of {MAX_ROWS} rows")
        # The right separator is the one that turns the most lines into numbers.
        readings = [
            [(n, _cells(line, mark)) for n, line in lines] for mark in (";", "\t", ",", " ")
        ]
        return _columns(max(readings, key=_score), dict(lines))
    except InputError as error:
        raise InputError(f"the table {str(path)!r}: {error}") from None


def _cells(line: str, separator: str) -> list[str]:
    if not line.lstrip().startswith("#"):
        line = line.partition(" #")[0]
    if separator == " ":
        cells = re.sub(r"\s+[(\[][^)\]]*[)\]]", "", line).lstrip("#%").split()  # less the units
        return [line] if _comment(line) and _numeric(cells) else [c.strip("\"'") for c in cells]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    cells = [cell.strip(" \t'\"") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _comment(line: str) -> bool:
    line = line.lstrip(' "')
    return line.startswith(("#", "%", "//")) and not _SPREADSHEET_ERROR.match(line)


def _numeric(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and all(map(_NUMBER.fullmatch, filled))


def _score(rows: Rows) -> tuple[int, int]:
    numbers = [sum(1 for cell in cells if _NUMBER.fullmatch(cell)) for _, cells in rows]
    return sum(count > 1 for count in numbers), sum(_numeric(cells) for _, cells in rows)


def _named(cells: list[str]) -> tuple[int, int] | None:
    """The places of x and V, if this is a header that names each once."""
    names = [re.split(r"[^a-z0-9]", cell.lower().lstrip("#% "))[0] for cell in cells]
    xs, vs = ([i for i, n in enumerate(names) if n in known] for known in (_X_NAMES, _V_NAMES))
    return (xs[0], vs[0]) if len(xs) == len(vs) == 1 else None


def _resembles_data(cells: list[str], width: int) -> bool:
    if len(cells) == width:
        return any(_NUMBER.fullmatch(cell) or _FIGURES.fullmatch(cell) for cell in cells)
    return 0 < len(cells) < width and bool(_NUMBER.fullmatch(cells[0]))


def _columns(rows: Rows, lines: dict[int, str]) -> tuple[Array, Array]:
    def is_data(row: tuple[int, list[str]]) -> bool:
        return sum(1 for cell in row[1] if _NUMBER.fullmatch(cell)) > 1 and not _comment(
            lines[row[0]]
        )

    start = next((i for i, row in enumerate(rows) if is_data(row) and _numeric(row[1])), None)
    head = next((i for i, (_, cells) in enumerate(rows[:start]) if _named(cells)), None)
    if start is None and head is not None:  # further columns hold text
        start = next((i for i, row in enumerate(rows) if i > head and is_data(row)), None)
    if start is None:
        raise InputError("no line has two numbers, x and V, split by a comma, semicolon or space")
    width = len(rows[start][1])
    # A title is skipped, but leading rows with a flaw must not pass for one.
    for i, (number, cells) in reversed(list(enumerate(rows[:start]))):
        if _named(cells):
            break
        if not _comment(lines[number]) and _resembles_data(cells, width):
            start = i
    headers = (_named(cells) for _, cells in reversed(rows[:start]) if len(cells) >= width)
    places = next(filter(None, headers), None)
    data = [(n, cells) for n, cells in rows[start:] if not _comment(lines[n])]
    data = [(n, cells) for n, cells in data if not places or _named(cells) != places]
    if places is None:
        filled = sorted(
            {i for _, cells in data if _numeric(cells) for i, c in enumerate(cells) if c}
        )
        if len(filled) != 2:
            raise InputError(
                f"it has {len(filled)} columns, and no header names one x and one V; "
                "if its commas are decimal commas, separate the columns by semicolons"
            )
        places = filled[0], filled[1]
    widest = max(len(cells) for _, cells in rows[: start + 2])
    picked = []
    for number, cells in data:
        pair = [cells[i] if i < len(cells) else "" for i in places]
        if not all(map(_NUMBER.fullmatch, pair)) or len(cells) > widest:
            raise InputError(
                f"line {number} is not two numbers, x and V: {lines[number][:60]!r}; "
                "correct it, or put # before it"
            )
        picked.append(pair)
    joined = "".join(cell for pair in picked for cell in pair)
    if "," in joined and "." in joined:
        raise InputError("it has both points and commas in its numbers; use one decimal mark")
    values = np.array(
        [[float(re.sub("[dD]", "e", c.replace(",", "."))) for c in p] for p in picked]
    )
    if len(bad := np.flatnonzero(~np.isfinite(values).all(axis=1))):
        raise InputError(f"line {data[bad[0]][0]} holds NaN or an infinite value")
    x, potential = values.T
    if not _monotonic(x) and len(x) > 3:
        if _monotonic(x[1:]):
            raise InputError(
                f"x on line {data[0][0]} is out of order; if it is a header, name it x, V"
            )
        if _monotonic(potential) and places == (0, 1):
            raise InputError("only its second column is in order; put x first, or head them V, x")
    return x, potential


def _monotonic(values: Array) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())
