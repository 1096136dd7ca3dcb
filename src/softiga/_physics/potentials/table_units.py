"""The units that a table's file names, and which of them its columns are in."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from softiga._errors import InputError
from softiga._physics.units import Units, known_unit

from .table_header import units_in_text, units_of_column

COLUMN_KINDS = ("length", "energy")
_LABEL = re.compile(r"[A-Z][A-Z0-9+*(,-]*|[A-Za-z]\w*[\d=].*")  # as in E(CCSD) or V(j=0): no unit
_UNIT_LIKE = re.compile(
    r"(?i)[a-zµμ]?(ev|eh|hartree|ry|hz|j|cal|cm|bohr)(_?(per)?_?mol|-?1)?|.*_?mol"
)


class FileUnits(NamedTuple):
    """What may be a unit beside the names of x and of V, and the units in other lines."""

    file: str
    columns: tuple[Sequence[str], Sequence[str]]
    mentioned: Sequence[str]

    @property
    def unconverted(self) -> tuple[str, ...]:
        """What to tell the user of a problem that has no units."""
        units = [*self.columns[0], *self.columns[1]]
        units += [unit for unit in self.mentioned if not any(unit in known for known in units)]
        if not units:
            return ()
        names = ", ".join(repr(unit[:20]) for unit in dict.fromkeys(units))
        return (
            f"The table {self.file} names units ({names}), which were not converted, since the "
            "problem has no units. Its numbers are taken as they stand, with hbar = 1.",
        )

    def units(self, problem: Units) -> dict[str, str]:
        """Of the two columns: those that the header names, or else the problem's."""
        named = {kind: self._named(kind) for kind in COLUMN_KINDS}
        for kind, other in (COLUMN_KINDS, COLUMN_KINDS[::-1]):
            for text in () if named[kind] else self.mentioned:
                name = known_unit(kind, text)
                beside_the_other = text in self.columns[COLUMN_KINDS.index(other)] and not name
                if name != problem[kind] and (
                    name or not (beside_the_other or known_unit(other, text))
                ):
                    raise self._unclear(
                        f"mentions {text!r:.30}, and its header gives no unit of {kind}"
                    )
        return {kind: name or problem[kind] for kind, name in named.items()}

    def _named(self, kind: str) -> str | None:
        texts = [t for t in self.columns[COLUMN_KINDS.index(kind)] if not _is_label(kind, t)]
        for text in texts:
            if not known_unit(kind, text):
                raise self._unclear(f"gives {text!r:.30}, which is no known unit of {kind}")
        if len(names := {known_unit(kind, text) for text in texts}) > 1:
            raise self._unclear(f"gives two units of {kind}")
        return names.pop() if names else None

    def _unclear(self, cause: str) -> InputError:
        return InputError(
            f"the table {self.file} {cause}: give the table its own units, as in "
            "units: {length: bohr, energy: hartree}"
        )


def column_units(kind: str, name: str, under: Sequence[str]) -> list[str]:
    """What a column's name, and the cells under it, may give as its unit."""
    suffix = _after_underscore(kind, name)
    return suffix + [text for text in units_of_column(name, under) if text not in "".join(suffix)]


def _after_underscore(kind: str, name: str) -> list[str]:
    """The end of a name such as R_a0 or V_kJ_mol, if it is or may be a unit; not that of E_hf."""
    parts = name.split("_")
    ends = ["_".join(parts[n:]) for n in range(1, len(parts))]
    known = [end for end in ends if known_unit(kind, end)]
    return (known or [end for end in ends[::-1] if _UNIT_LIKE.fullmatch(end)])[:1]


def _is_label(kind: str, text: str) -> bool:
    unit_like = known_unit(kind, text) or units_in_text([text]) or _UNIT_LIKE.fullmatch(text)
    return not unit_like and bool(_LABEL.fullmatch(text))
