"""What a study says of its own numbers, in its figure, its table and the terminal.

The column `remarks` of its data holds the sentences that apply to each row, one to a line.
"""

import pandas as pd


def added(frame: pd.DataFrame, applies: pd.Series | bool, sentence: str) -> pd.DataFrame:
    """Return the data with one more remark on the rows to which it applies."""
    earlier = frame["remarks"].fillna("") if "remarks" in frame else pd.Series("", frame.index)
    extended = (earlier + "\n" + sentence).str.strip()
    return frame.assign(remarks=extended.where(pd.Series(applies, frame.index), earlier))


def of(frame: pd.DataFrame) -> list[str]:
    """List the remarks on some rows, each once."""
    if "remarks" not in frame:
        return []
    sentences = [line for cell in frame["remarks"].dropna() for line in cell.splitlines()]
    return list(dict.fromkeys(sentences))
