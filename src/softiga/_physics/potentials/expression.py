"""Arithmetic written as text. It is parsed and interpreted, never executed."""

import ast
import itertools
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from softiga._errors import InputError, suggestion

MAX_LENGTH = 2000
MAX_DEPTH = 200

CONSTANTS = {"pi": math.pi, "e": math.e}
LOGIC_WORDS = ("and", "or", "not", "if", "else")
_OF_ONE: dict[str, Callable[..., Any]] = {
    "abs": np.abs, "sign": np.sign, "sqrt": np.sqrt, "exp": np.exp,
    "log": np.log, "ln": np.log, "log10": np.log10, "erf": special.erf, "erfc": special.erfc,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "atan": np.arctan, "arctan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh, "sech": lambda s: 1 / np.cosh(s),
    "heaviside": lambda s: np.heaviside(s, 0.5),
}  # fmt: skip
FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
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
_SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "π": "pi", "≤": "<=", "≥": ">="})
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TOKEN = re.compile(
    r"(?P<digits>\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?P<exponent>[eEdD][-+]?\d+)?|(?P<name>[^\W\d]\w*)"
)
_SHIELD = "_"  # goes before every name for Python's parser, which would refuse `lambda`


def normalized(text: str) -> str:
    """With typographic signs and raised digits as they are typed."""
    raised = _SUPERSCRIPT.sub(lambda digits: f"^{digits[0]}", text)
    return unicodedata.normalize("NFKC", raised).translate(_SIGNS)


def parse(text: str, parameters: Collection[str] = ()) -> ast.expr:
    """The tree of a text, with its names as they were written."""
    if not isinstance(text, str) or not text.strip():
        raise InputError("a formula must be text in x, such as '-2*exp(-x^2)'")
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text)} characters, past the limit of {MAX_LENGTH}")
    plain = re.sub(r"^\s*v\s*(\([xr]\))?\s*=(?!=)", "", normalized(text), flags=re.I)
    if "#" in plain:
        raise InputError("the formula may not hold a comment (#)")
    if advice := _respelling(plain, parameters):
        raise InputError(f"cannot read the formula {text[:60]!r}: {advice}")
    source = _TOKEN.sub(lambda token: _for_python(token, parameters), plain).replace("^", "**")
    source = re.sub(r"\|+", " or ", re.sub("&+", " and ", source))  # as signs they bind too tightly
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(" ".join(source.split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = str(getattr(error, "msg", "it is nested too deeply"))
        if sign := re.search(r"[:;\\$?!](?!=)", plain):
            cause = f"the sign {sign[0]} is not allowed"
        elif "|" in text:
            cause = "write abs(x) for |x|"
        elif re.search(r"(?<![\w.])[\d.]+\s*[_(]|\)\s*[(\d_]|\b_\w+ +_", source):
            cause = "a product needs its *, as in 2*x"
        raise InputError(f"cannot read the formula {text[:60]!r}: {cause}") from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = node.id.removeprefix(_SHIELD)
        elif isinstance(node, ast.Attribute):
            node.attr = node.attr.removeprefix(_SHIELD)
    return tree


def _for_python(token: re.Match[str], parameters: Collection[str]) -> str:
    if name := token["name"]:
        return name.lower() if name.lower() in LOGIC_WORDS else _SHIELD + name
    exponent = token["exponent"] or ""
    factor = re.split("[-+]", exponent)[0]
    if factor[:1] in ("d", "D") and factor in parameters and "." not in token["digits"]:
        raise InputError(
            f"{token[0]} in the formula could be a number or a product: write "
            f"{token['digits']}e{exponent[1:]} or {token['digits']}*{exponent}"
        )
    return token["digits"] + (exponent and f"e{exponent[1:]}")


def _respelling(text: str, parameters: Collection[str]) -> str | None:
    """Advice on notations from print, LaTeX and Mathematica, with the user's own argument."""
    functions = "|".join(FUNCTIONS)
    if re.search(r"[\[{]", text):
        rounded = text.translate(str.maketrans("[]{}", "()()", "\\")).strip()
        rounded = re.sub(rf"(?i)\b({functions})\b", lambda name: name[0].lower(), rounded)
        return f"square and curly brackets are not allowed; write {rounded[:80]}"
    power = re.search(rf"(?i)\b({functions})\s*(?:\^|\*\*)\s*(-?[\d.]+|\(-?[\d.]+\))\s*", text)
    if power is None or power[1] in parameters:
        return None
    rest, argument = text[power.end() :], "(x)"
    depths = itertools.accumulate((sign == "(") - (sign == ")") for sign in rest)
    if rest.startswith("(") and (end := next((n for n, d in enumerate(depths) if not d), 0)):
        argument = rest[: end + 1]
    return f"a power follows the argument, as in {power[1].lower()}{argument[:60]}^{power[2]}"


def read_number(text: str) -> float:
    """The value of a number as a problem file may write it.

    >>> [read_number(text) for text in ("1e-9", "1/4", "10^-2", "2.5D0", "010")]
    [1e-09, 0.25, 0.01, 2.5, 10.0]
    """
    try:
        return float(text)
    except ValueError:
        pass
    try:
        with np.errstate(all="ignore"):
            return float(value(parse(text.lower()), CONSTANTS))
    except InputError:
        hint = "; write decimals with a point" if re.search(r"\d,\d", text) else ""
        raise InputError(f"{text[:40]!r} is not a number{hint}") from None


def value(node: ast.AST, names: Mapping[str, Any], depth: int = 0) -> Any:
    """Interpret the few kinds of node that are allowed. All numbers are floats, so none is slow."""
    if depth > MAX_DEPTH:
        raise InputError(f"the formula has more than the limit of {MAX_DEPTH} nested operations")

    def values(*nodes: ast.AST) -> list[Any]:
        return [value(each, names, depth + 1) for each in nodes]

    match node:
        case ast.Constant(value=int() | float() as number):
            return float(str(+number))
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
        case ast.Call(func=ast.Name(id=written), args=arguments, keywords=[]):
            if (name := written.lower()) not in FUNCTIONS:
                hint = f"write {written}*(...)" if written in names else suggestion(name, FUNCTIONS)
                raise InputError(f"unknown function {written!r} in the formula: {hint}")
            count, function = FUNCTIONS[name]
            if len(arguments) != count:
                raise InputError(f"{name} takes {count} argument(s), not {len(arguments)}")
            return function(*values(*arguments))
        case ast.Call(func=ast.Attribute(attr=name)) if name in FUNCTIONS:
            raise InputError(f"write plain {name}(...) in the formula, with no module before it")
        case ast.Call(func=ast.Constant() | ast.BinOp()):
            raise InputError("a product in the formula needs its *, as in 2*(x + 1)")
        case ast.Tuple():
            raise InputError("the formula has a stray comma; write decimals with a point")
    raise InputError(f"{ast.unparse(node)[:60]!r} is not allowed in a formula")
