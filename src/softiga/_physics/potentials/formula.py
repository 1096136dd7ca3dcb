"""Potentials and numbers written as text. The text is parsed and interpreted, never executed."""

import ast
import itertools
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from softiga._errors import InputError, finite, suggestion
from softiga._types import Array

MAX_LENGTH = 2000
MAX_DEPTH = 200

_CONSTANTS = {"pi": math.pi, "e": math.e}
_OF_ONE: dict[str, Callable[..., Any]] = {
    "abs": np.abs, "sign": np.sign, "sqrt": np.sqrt, "exp": np.exp,
    "log": np.log, "ln": np.log, "log10": np.log10, "erf": special.erf, "erfc": special.erfc,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "atan": np.arctan, "arctan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh, "sech": lambda s: 1 / np.cosh(s),
    "heaviside": lambda s: np.heaviside(s, 0.5),
}  # fmt: skip
_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, function) for name, function in _OF_ONE.items()},
    "min": (2, np.minimum),
    "max": (2, np.maximum),
    "where": (3, np.where),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive, ast.Not: np.logical_not,
    ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal,
    ast.And: np.logical_and, ast.Or: np.logical_or,
}  # fmt: skip
_SPELLINGS = str.maketrans(
    {"^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "π": "pi", "²": "**2", "³": "**3"}
    | {"≤": "<=", "≥": ">="}
)


@dataclass(frozen=True)
class Formula:
    """The potential V(x), given as text. Negative values attract.

    The text may hold numbers, x, pi, e, the names in `parameters`, + - * / and ^ or **,
    comparisons joined by `and`, `or` and `not`, and the functions abs, sign, sqrt, exp, log or ln,
    log10, erf, erfc, sin, cos, tan, atan, sinh, cosh, tanh, sech, heaviside, min(a, b), max(a, b)
    and where(condition, a, b). Letter case does not matter.

    Attributes:
        text: at most 2000 characters.
        breakpoints: where V or its slope jumps. Those that are left out are searched for.
        parameters: values of further names in the text.

    >>> float(Formula("-a * exp(-x^2)", parameters={"a": 2})(0.0))
    -2.0
    """

    text: str
    breakpoints: Sequence[float] = ()
    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    _tree: ast.expr = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        points = sorted({finite("a breakpoint", point) for point in self.breakpoints})
        values = {str(k).lower(): finite(f"parameter {k!r}", v) for k, v in self.parameters.items()}
        if len(values) < len(self.parameters):
            raise InputError("two parameters differ only in letter case")
        for name in values:
            if not name.isidentifier() or name == "x" or name in _FUNCTIONS:
                raise InputError(f"{name!r} cannot be the name of a parameter")
        object.__setattr__(self, "breakpoints", tuple(points))
        object.__setattr__(self, "parameters", values)
        object.__setattr__(self, "_tree", _parse(self.text))
        self(0.0)  # every node is visited, so what is not allowed is refused here

    def __call__(self, x: ArrayLike) -> Array:
        x = np.asarray(x, dtype=float)
        with np.errstate(all="ignore"):
            return _value(self._tree, {"x": x, **_CONSTANTS, **self.parameters}) + np.zeros(x.shape)


def number(text: str) -> float:
    """The value of a number as people write it.

    >>> number("1e-9"), number("1/4"), number("10^-2")
    (1e-09, 0.25, 0.01)
    """
    try:
        return float(text)
    except ValueError:
        pass
    try:
        with np.errstate(all="ignore"):
            return float(_value(_parse(text), _CONSTANTS))
    except InputError:
        hint = "; write decimals with a point" if re.search(r"\d,\d", text) else ""
        raise InputError(f"{text[:40]!r} is not a number{hint}") from None


def _parse(text: str) -> ast.expr:
    if not isinstance(text, str) or not text.strip():
        raise InputError("a formula must be text in x, such as '-2*exp(-x^2)'")
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text)} characters, past the limit of {MAX_LENGTH}")
    plain = unicodedata.normalize("NFKC", text.translate(_SPELLINGS)).lower()
    plain = re.sub(r"\|+", " or ", re.sub("&+", " and ", plain))  # as signs they bind too tightly
    plain = re.sub(r"^\s*v\s*(\(x\))?\s*=(?!=)", "", plain)
    if "#" in plain:
        raise InputError("the formula may not hold a comment (#)")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(" ".join(plain.split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = str(getattr(error, "msg", "it is nested too deeply"))
        if "|" in text:
            cause = "write abs(x) for |x|"
        elif re.search(r"(?<![\w.])[\d.]+\s*(?!e[-+]?\d|and|or|if|else)[a-z(]|\)\s*[(\d]", plain):
            cause = "a product needs its *, as in 2*x"
        raise InputError(f"cannot read the formula {text[:60]!r}: {cause}") from None


def _value(node: ast.AST, names: Mapping[str, Any], depth: int = 0) -> Any:
    """Interpret the few kinds of node that are allowed. All numbers are floats, so none is slow."""
    if depth > MAX_DEPTH:
        raise InputError(f"the formula has more than the limit of {MAX_DEPTH} nested operations")

    def values(*nodes: ast.AST) -> list[Any]:
        return [_value(each, names, depth + 1) for each in nodes]

    match node:
        case ast.Constant(value=int() | float() as value):
            return float(str(+value))
        case ast.Name(id=name) if name in names:
            return names[name]
        case ast.Name(id=name):
            raise InputError(f"unknown name {name!r} in the formula: {suggestion(name, names)}")
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return 1.0 * _OPERATORS[type(op)](*values(operand))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](*values(left, right))
        case ast.BoolOp(op=op, values=parts):
            return 1.0 * reduce(_OPERATORS[type(op)], values(*parts))
        case ast.Compare(left=left, ops=ops, comparators=rest) if {*map(type, ops)} <= {
            *_OPERATORS
        }:
            pairs = zip(ops, itertools.pairwise(values(left, *rest)), strict=True)
            return 1.0 * reduce(np.logical_and, (_OPERATORS[type(op)](*pair) for op, pair in pairs))
        case ast.IfExp(test=test, body=body, orelse=other):
            return np.where(*values(test, body, other))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in _FUNCTIONS:
                hint = f"write {name}*(...)" if name in names else suggestion(name, _FUNCTIONS)
                raise InputError(f"unknown function {name!r} in the formula: {hint}")
            count, function = _FUNCTIONS[name]
            if len(arguments) != count:
                raise InputError(f"{name} takes {count} argument(s), not {len(arguments)}")
            return function(*values(*arguments))
        case ast.Call(func=ast.Attribute(attr=name)) if name in _FUNCTIONS:
            raise InputError(f"write plain {name}(...) in the formula, with no module before it")
        case ast.Call(func=ast.Constant() | ast.BinOp()):
            raise InputError("a product in the formula needs its *, as in 2*(x + 1)")
        case ast.Tuple():
            raise InputError("the formula has a stray comma; write decimals with a point")
    raise InputError(f"{ast.unparse(node)[:60]!r} is not allowed in a formula")
