"""The keys of a problem file, and messages that name the one at fault."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ValidationError, model_validator

from softiga._errors import InputError, finite, suggestion
from softiga._physics.potentials.expression import read_number

_DEPTHS = {"depth", "well_depth", "strength", "amplitude", "height", "v0", "v_0"}


def plain(word: Any) -> str:
    """A key or a name without its letter case, accents and manner of joining words."""
    return re.sub(r"[\s\-–]+", "_", str(word).strip().lower().replace("ö", "o"))


def _number(value: Any) -> float:
    return finite("it", read_number(value) if isinstance(value, str) else value)


def _numbers(value: Any) -> Any:
    return tuple(map(_number, value)) if isinstance(value, list | tuple) else _number(value)


def _list(value: Any) -> tuple[float, ...]:
    if not isinstance(value, list | tuple):
        raise InputError(f"it must be a list of numbers such as [1, 2], not {value!r}")
    return tuple(map(_number, value))


def _number_or(word: str) -> BeforeValidator:
    def convert(value: Any) -> Any:
        try:
            return word if plain(value) == word else _numbers(value)
        except InputError:
            raise InputError(f"it must be a number or '{word}', not {value!r}") from None

    return BeforeValidator(convert)


Number = Annotated[float, BeforeValidator(_number)]
Numbers = Annotated[tuple[float, ...], BeforeValidator(_list)]
PerAxis = Annotated[float | tuple[float, ...], BeforeValidator(_numbers)]
Word = Annotated[str, BeforeValidator(plain)]
Text = Annotated[str, BeforeValidator(lambda v: str(v) if isinstance(v, int | float) else v)]


class _Section(BaseModel, frozen=True):
    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            example = ", ".join(list(cls.model_fields)[:3])
            raise InputError(f"expected keys with values ({example}, ...), not {data!r:.60}")
        result = {}
        for key, value in data.items():
            if (name := plain(key)).isdigit() and value is None:  # YAML splits {beta: 0,5} so
                raise InputError(f"a stray {name:.20} follows a comma: write decimals with a point")
            if name in _DEPTHS:
                raise InputError(
                    f"unknown key {key!r}: the depth of a shape is its 'beta', as in V = -beta f, "
                    "and that of a formula goes under its 'parameters'"
                )
            if name not in cls.model_fields:
                raise InputError(f"unknown key {key!r:.60}: {suggestion(name, cls.model_fields)}")
            if name in result:
                raise InputError(f"the key {name!r} is given twice")
            if value is None:
                raise InputError(f"the key {name!r} has no value")
            result[name] = value
        return result


class PotentialSection(_Section, frozen=True):
    shape: Word | None = None
    formula: Text | None = None
    table: Text | None = None
    beta: Number | None = None
    two_body_energy: Number | None = None
    width: Number = 1.0
    center: Number = 0.0
    breakpoints: Numbers = ()
    parameters: dict[str, Number] = {}
    interpolation: Word = "cubic"
    mirror: bool | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> "PotentialSection":
        kinds = {
            "shape": {"beta", "two_body_energy", "width", "center"},
            "formula": {"breakpoints", "parameters"},
            "table": {"interpolation", "mirror"},
        }
        given = self.model_fields_set
        if len(given & kinds.keys()) != 1:
            raise InputError("give one of shape, formula and table")
        for kind, keys in kinds.items():
            if kind not in given and (stray := given & keys):
                raise InputError(f"the key {min(stray)!r} belongs to a {kind}")
        if "shape" in given and len(given & {"beta", "two_body_energy"}) != 1:
            raise InputError("a shape needs either beta, as in V = -beta f, or two_body_energy")
        return self


class DiscretizationSection(_Section, frozen=True):
    degree: Number = 2
    elements: PerAxis
    half_width: PerAxis
    grading: Word = "uniform"
    eta: Annotated[float | tuple[float, ...] | Literal["auto"], _number_or("auto")] = "auto"
    stretch: PerAxis | None = None
    outlier_free: bool | None = None


class ProblemFile(_Section, frozen=True):
    bodies: Number | None = None
    potential: PotentialSection | None = None
    states: Annotated[float | Literal["all"], _number_or("all")] = "all"
    mass_ratio: Number | None = None
    masses: Numbers | None = None
    pairs: dict[str, PotentialSection] = {}
    statistics: Word = "any"
    identical: Numbers | None = None
    tolerance: Number | None = None
    discretization: DiscretizationSection | None = None


def validated(data: Any) -> ProblemFile:
    """The sections of a problem, or an error that starts with the key at fault."""
    try:
        return ProblemFile.model_validate(data)
    except ValidationError as errors:
        error = errors.errors()[0]
        cause = error.get("ctx", {}).get("error") or error["msg"].lower()
        where = ".".join(str(part) for part in error["loc"])
        raise InputError(f"{where}: {cause}" if where else str(cause)) from None
