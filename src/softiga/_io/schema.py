"""This module declares the keys of a problem file, and words errors by the key at fault.

Read it from the end: `ProblemFile` has the keys, and the functions above convert their values from
text. Only the form of a value is checked here. Its range and its physics are checked by the class
that takes it, such as `System`. docs/reference.md says what each key means.

A converter calls its value "it", since `validated` puts the key before the message.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ValidationError, model_validator

from softiga._errors import InputError, finite, finite_or_infinite, suggestion
from softiga._potentials.formula.expression import read_charge, read_number
from softiga._potentials.table.columns import checked_columns
from softiga._potentials.table.units import checked_table_units
from softiga._quantities.space import without_d
from softiga._quantities.units import checked_units

# Terms and traps are keyed by number. A potential that is not a list has this key in place of one,
# and so has a trap on all particles.
UNNUMBERED = ""

# A user may try these in place of `beta`.
_OTHER_WORDS_FOR_DEPTH = {"depth", "well_depth", "strength", "amplitude", "height", "v0", "v_0"}
# An unknown key with one of these words likely means `external`, even if it resembles `potential`.
_EXTERNAL = re.compile(r"^ext(?!ra)|_ext|trap|field|confin|(one|1|single)_?(body|particle)")
_INFINITY = re.compile(r"(?P<sign>[-−+]?)\s*(\.?inf|infinity|∞)", re.IGNORECASE)
_PARTICLE_NUMBER = re.compile(r"\s*[0-9]{1,3}\s*")
_NAMES_X = re.compile(r"\bx\b")
_MASS_AS_A_FORMULA = "write a mass that varies as [{formula: ...}]"

_DEPTH_KEYS = {"beta", "two_body_energy", "scattering_length"}  # each fixes the depth of a shape
_KEYS_OF_KIND = {
    "shape": {*_DEPTH_KEYS, "width", "center"},
    "formula": {"breakpoints", "parameters"},
    "table": {"interpolation", "mirror", "columns", "extrapolation", "limit", "power", "units"},
}


def plain(word: object) -> str:
    """Return a word in lower case, with o for ö and with underscores for spaces and dashes."""
    return re.sub(r"[\s\-–]+", "_", str(word).strip().lower().replace("ö", "o"))


def _number(value: object) -> float:
    """Read a finite number, which may be given as text."""
    return finite("it", read_number(value) if isinstance(value, str) else value)


def _charge(value: object) -> float:
    """Read a finite charge, which may be given as text."""
    return finite("it", read_charge(value) if isinstance(value, str) else value)


def _dimension(value: object) -> float:
    """Read a dimension, such as 3 or "3D"."""
    return _number(without_d(value))


def _number_or_infinity(value: object) -> float:
    """Read a number that may be infinite, as in inf, -.inf, infinity or ∞."""
    if isinstance(value, str):
        if infinity := _INFINITY.fullmatch(value.strip()):
            return -math.inf if infinity["sign"] in ("-", "−") else math.inf
        return _number(value)
    return finite_or_infinite("it", value)


def _numbers(value: object) -> float | tuple[float, ...]:
    """Read one finite number, or a list of them."""
    return tuple(map(_number, value)) if isinstance(value, list | tuple) else _number(value)


def _as_list(value: object, example: str = "[1, 2]", advice: str = "") -> Sequence[object]:
    """Return a list as it is, or refuse anything else with an example and any further advice."""
    if not isinstance(value, list | tuple):
        raise InputError(
            f"it must be a list of numbers such as {example}, not {value!r:.60}{advice}"
        )
    return value


def _list_of(read_item: Callable[[object], object]) -> BeforeValidator:
    """Return a validator that takes only a list, and converts each of its items."""

    def convert(value: object) -> tuple[object, ...]:
        """Read the list as a tuple."""
        return tuple(map(read_item, _as_list(value)))

    return BeforeValidator(convert)


def _terms(value: object) -> dict[str, object]:
    """Key the terms of a list by their numbers from 1, for messages. A bare term has no number."""
    if isinstance(value, list | tuple):
        return {str(number): term for number, term in enumerate(value, 1)}
    return {UNNUMBERED: value}


def _by_particle(value: object) -> dict[str, object]:
    """Key external potentials by their particles. One for all particles has no number."""
    if not isinstance(value, Mapping):
        return {UNNUMBERED: value}
    words = [key for key in value if not _PARTICLE_NUMBER.fullmatch(str(key))]
    if len(words) == len(value):
        return {UNNUMBERED: value}
    if not words:
        return {str(key): potential for key, potential in value.items()}
    if None in value.values():  # a decimal comma made a key of digits, as `_Section` will say
        return {UNNUMBERED: value}
    raise InputError(f"give one potential, or one for each particle; not {words[0]!r:.40} too")


def _words(value: object) -> str | tuple[str, ...]:
    """Read one word, or a list of them."""
    return tuple(map(plain, value)) if isinstance(value, list | tuple) else plain(value)


def _columns(value: object) -> object:
    """Check the columns of a table, but keep them as written, for `Table.read` to interpret."""
    checked_columns(value)
    return value


def _text(value: object) -> object:
    """Turn a number into text, as for a formula that is a constant."""
    return str(value) if isinstance(value, int | float) else value


def _number_or(word: str) -> BeforeValidator:
    """Return a validator that takes this word, a number, or a list of numbers."""

    def convert(value: object) -> str | float | tuple[float, ...]:
        """Read the word or the numbers."""
        try:
            return word if plain(value) == word else _numbers(value)
        except InputError:
            raise InputError(f"it must be a number or '{word}', not {value!r:.60}") from None

    return BeforeValidator(convert)


Number = Annotated[float, BeforeValidator(_number)]
Numbers = Annotated[tuple[float, ...], _list_of(_number)]
NumberOrInfinity = Annotated[float, BeforeValidator(_number_or_infinity)]
NumbersOrInfinities = Annotated[tuple[float, ...], _list_of(_number_or_infinity)]
PerAxis = Annotated[float | tuple[float, ...], BeforeValidator(_numbers)]
Word = Annotated[str, BeforeValidator(plain)]
Text = Annotated[str, BeforeValidator(_text)]


def _advice(unknown: str, keys: Collection[str]) -> str:
    """Say which of the keys of a section may be meant by an unknown one."""
    if "external" in keys and _EXTERNAL.search(unknown):
        return "did you mean 'external'? That is a trap or a field, which acts on each particle"
    return suggestion(unknown, keys)


class _Section(BaseModel, frozen=True):
    """A section is a mapping whose keys are its fields, in any spelling that `plain` evens out."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: object) -> dict[str, object]:
        """Return the entries under plain keys. Refuse a key that is unknown, repeated or empty."""
        if not isinstance(data, Mapping):
            example = ", ".join(list(cls.model_fields)[:3])
            raise InputError(f"expected keys with values ({example}, ...), not {data!r:.60}")
        result = {}
        for key, value in data.items():
            name = plain(key)
            if name.isdigit() and value is None:  # YAML reads {beta: 0,5} as {beta: 0, 5: null}
                raise InputError(f"a stray {name:.20} follows a comma: write decimals with a point")
            if name in _OTHER_WORDS_FOR_DEPTH:
                raise InputError(
                    f"unknown key {key!r}: the depth of a shape is its 'beta', as in V = -beta f, "
                    "and that of a formula goes under its 'parameters'"
                )
            if name not in cls.model_fields:
                raise InputError(f"unknown key {key!r:.60}: {_advice(name, cls.model_fields)}")
            if name in result:
                raise InputError(f"the key {name!r} is given twice")
            if value is None:
                raise InputError(f"the key {name!r} has no value")
            result[name] = value
        return result


_SomeSection = TypeVar("_SomeSection", bound=_Section)


class PotentialSection(_Section, frozen=True):
    """This is one term of a potential: a shape, a formula or a table.

    `_KEYS_OF_KIND` says which fields go with which. They are the arguments of `Shape`, `Formula`
    and `Table.read`, but for `two_body_energy`, from which `depth_for_energy` finds beta.
    """

    shape: Word | None = None
    formula: Text | None = None
    table: Text | None = None
    beta: Number | None = None
    two_body_energy: Number | None = None
    scattering_length: NumberOrInfinity | None = None
    width: Number = 1.0
    center: Number = 0.0
    breakpoints: Numbers = ()
    parameters: dict[str, Number] = {}
    interpolation: Word = "cubic"
    mirror: bool | None = None
    columns: Annotated[Any, AfterValidator(_columns)] = None
    extrapolation: Word = "hold"
    limit: Number | None = None
    power: Number | None = None
    units: Annotated[Any, AfterValidator(checked_table_units)] = None

    @model_validator(mode="after")
    def _one_kind(self) -> "PotentialSection":
        """Refuse keys of two kinds of potential, and a shape without exactly one depth."""
        given = self.model_fields_set
        if len(given & _KEYS_OF_KIND.keys()) != 1:
            raise InputError("give one of shape, formula and table")
        for kind, keys in _KEYS_OF_KIND.items():
            if kind not in given and (stray := given & keys):
                raise InputError(f"the key {min(stray)!r} belongs to a {kind}")
        depths = given & _DEPTH_KEYS
        needs_one = self.shape not in (None, "harmonic")  # a spring constant of 1 is the usual one
        if len(depths) > 1 or (needs_one and not depths):
            raise InputError(
                "a shape needs either beta, as in V = -beta f, or two_body_energy, or "
                "scattering_length; those two are for the potential of a pair"
            )
        return self


# A potential is a sum of terms, with the keys that `_terms` gives them.
Terms = Annotated[dict[str, PotentialSection], BeforeValidator(_terms)]


class FormulaSection(_Section, frozen=True):
    """This is a function of x other than a potential. It has the arguments of `Formula`."""

    formula: Text
    breakpoints: Numbers = ()
    parameters: dict[str, Number] = {}


def _number_or_formula(value: object) -> float | FormulaSection:
    """Read a finite number, or a section with a formula."""
    if isinstance(value, Mapping):
        return _validated(FormulaSection, value)
    try:
        return _number(value)
    except InputError:
        raise InputError(f"it must be a number or {{formula: ...}}, not {value!r:.60}") from None


def _mass(value: object) -> float | FormulaSection:
    """Read a number that may be infinite, or a section with a formula."""
    if isinstance(value, Mapping):
        return _validated(FormulaSection, value)
    try:
        return _number_or_infinity(value)
    except InputError as error:
        if not isinstance(value, str) or not _NAMES_X.search(value):
            raise
        raise InputError(f"{error}; {_MASS_AS_A_FORMULA}") from None


def _masses(value: object) -> tuple[object, ...]:
    """Read a list of masses."""
    advice = f"; {_MASS_AS_A_FORMULA}" if isinstance(value, Mapping) else ""
    return tuple(map(_mass, _as_list(value, advice=advice)))


def _eta(value: object) -> object:
    """Read the word auto, a number, a formula, or a list with a number or formula for each axis."""
    if isinstance(value, list | tuple):
        return tuple(map(_number_or_formula, value))
    if isinstance(value, Mapping):
        return _number_or_formula(value)
    try:
        return "auto" if plain(value) == "auto" else _number(value)
    except InputError:
        raise InputError(
            f"it must be a number or 'auto', or {{formula: ...}}, not {value!r:.60}"
        ) from None


def _nodes(value: object) -> tuple[object, ...]:
    """Read a list of numbers, or one such list for each axis."""
    return tuple(map(_numbers, _as_list(value, example="[0, 0.5, 1]")))


class DiscretizationSection(_Section, frozen=True):
    """This is a given box and mesh. It has the arguments of `Discretization`."""

    degree: Number = 2
    elements: PerAxis | None = None
    half_width: PerAxis | None = None
    grading: Word = "uniform"
    eta: Annotated[Any, AfterValidator(_eta)] = "auto"
    stretch: PerAxis | None = None
    nodes: Annotated[Any, AfterValidator(_nodes)] = None
    outlier_free: bool | None = None
    continuity: Number | None = None


class ProblemFile(_Section, frozen=True):
    """This is a whole problem. Its fields are the arguments of `System` and of `solve`.

    In place of `masses` it may have `bodies` and `mass_ratio`, which stand for the scaled masses of
    `System.two_body` and `System.three_body`.
    """

    bodies: Number | None = None
    potential: Terms | None = None
    states: Annotated[float | Literal["all"], _number_or("all")] = "all"
    mass_ratio: Number | None = None
    masses: Annotated[tuple[Any, ...], BeforeValidator(_masses)] | None = None
    pairs: dict[str, Terms] = {}
    external: Annotated[dict[str, Terms], BeforeValidator(_by_particle)] = {}
    statistics: Annotated[str | tuple[str, ...], BeforeValidator(_words)] = "any"
    identical: Annotated[tuple[Any, ...], _list_of(_numbers)] | None = None
    tolerance: Number | None = None
    method: Word = "auto"
    discretization: DiscretizationSection | None = None
    dimension: Annotated[float, BeforeValidator(_dimension)] = 1
    angular_momentum: Number = 0
    domain: NumbersOrInfinities | None = None
    charges: Annotated[tuple[float, ...], _list_of(_charge)] | None = None
    units: Annotated[Any, AfterValidator(checked_units)] = None
    dielectric: Number = 1.0
    keldysh_length: Number | None = None
    three_body_potential: Terms | None = None


def validated(data: object) -> ProblemFile:
    """Return the sections of a problem, or raise an error that starts with the key at fault."""
    return _validated(ProblemFile, data)


def _validated(section: type[_SomeSection], data: object) -> _SomeSection:
    """Read a section of a given kind, or raise an error that starts with the key at fault."""
    try:
        return section.model_validate(data)
    except ValidationError as errors:
        error = errors.errors()[0]
        cause = error.get("ctx", {}).get("error") or error["msg"].lower()
        where = ".".join(str(part) for part in error["loc"] if part != UNNUMBERED)
        cause = str(cause).removeprefix("units: ")  # or the key would be named twice
        raise InputError(f"{where}: {cause}" if where else str(cause)) from None
