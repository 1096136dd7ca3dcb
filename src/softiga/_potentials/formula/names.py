"""This module decides what each name in a formula stands for.

A name that is spelt exactly as a parameter, a constant or the coordinate is that. Any other may
match in another letter case, but only if nothing else in the formula could be meant.
"""

import ast
from collections import deque
from collections.abc import Collection, Mapping

from softiga._errors import InputError, finite, suggestion

from .arithmetic import FUNCTIONS
from .expression import CONSTANTS, LOGIC_WORDS, normalized

COORDINATE = "x"


def checked_parameters(parameters: Mapping[str, float]) -> dict[str, float]:
    """Return the parameters as floats, named as a formula would write them, or refuse them."""
    values = {
        normalized(str(name)): finite(f"parameter {name!r}", value)
        for name, value in parameters.items()
    }
    if len(values) < len(parameters):
        raise InputError("two parameters have the same name")
    for name in values:
        reserved = name == COORDINATE or name in FUNCTIONS or name.lower() in LOGIC_WORDS
        if reserved or not name.isidentifier():
            raise InputError(f"{name!r} cannot be the name of a parameter")
    return values


def meanings(tree: ast.expr, parameters: Collection[str]) -> dict[str, str]:
    """Map each name in a formula to the parameter, constant or COORDINATE that it stands for."""
    written = _variables(tree)
    known = {name: name for name in (COORDINATE, *CONSTANTS, *parameters)}
    if not any(name.lower() == COORDINATE and name not in parameters for name in written):
        known.setdefault("r", COORDINATE)  # r is the coordinate only where no x is
    result = {name: known[name] for name in written if name in known}
    for name in written:
        if name not in known:
            result[name] = _in_another_case(name, written, known, parameters)
    if "e" in result.values():
        _check_eulers_number(tree, result, parameters)
    return result


def in_lower_case_if_alike(tree: ast.expr, parameters: dict[str, float]) -> dict[str, float]:
    """Return the parameters under lower-case names, unless that changes what the formula means."""
    before = meanings(tree, parameters)
    try:
        lowered = checked_parameters({name.lower(): value for name, value in parameters.items()})
        after = meanings(tree, lowered)
    except InputError:
        return parameters
    if len(lowered) < len(parameters):
        return parameters
    for name, meant in after.items():
        was_parameter = before[name] in parameters
        is_parameter = meant in lowered
        if meant != before[name].lower() or is_parameter != was_parameter:
            return parameters
    return lowered


def _variables(tree: ast.AST) -> list[str]:
    """List the names in a tree that are not called as functions, each once, outer ones first."""
    names = []
    pending = deque([tree])
    while pending:
        node = pending.popleft()
        if isinstance(node, ast.Name):
            names.append(node.id)
        else:
            called = node.func if isinstance(node, ast.Call) else None
            pending.extend(part for part in ast.iter_child_nodes(node) if part is not called)
    return list(dict.fromkeys(names))


def _in_another_case(
    name: str, written: Collection[str], known: Mapping[str, str], parameters: Collection[str]
) -> str:
    """Return what a name stands for if its letter case is ignored, or refuse it as unclear.

    Args:
        name: one that is not known as it is spelt.
        written: all the names in the formula.
        known: the meaning of each exact spelling.
        parameters: the names of the parameters, which a refusal offers first.
    """
    matches = [each for each in known if each.lower() == name.lower()]
    twins = [each for each in written if each != name and each.lower() == name.lower()]
    if matches and twins and matches != ["pi"]:
        raise InputError(
            f"{name} has no value: names that differ in letter case, as {name} and {twins[0]} do, "
            "are two names; give it under parameters, or spell both alike"
        )
    if len(matches) > 1:
        raise InputError(f"{name} in the formula could be {' or '.join(matches)}: spell it as one")
    if not matches:
        built_in = [each for each in known if each not in parameters and each != "r"]
        options = [*parameters, *built_in]
        advice = suggestion(name, options)
        if name.lower() in ("rho", "ρ"):
            advice = "if it is the coordinate, write r for it"
        raise InputError(
            f"unknown name {name!r} in the formula: it has no value under parameters; {advice}"
        )
    return known[matches[0]]


def _check_eulers_number(
    tree: ast.expr, meant: Mapping[str, str], parameters: Collection[str]
) -> None:
    """Refuse an e or E that could be Euler's number as well as something else.

    E is as often an energy, and e a charge. Only a power whose exponent holds the coordinate looks
    like an exponential. So E without a value must be the base of one, and a parameter e must not.
    """
    bases = [
        node.left
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp)
        and isinstance(node.op, ast.Pow)
        and COORDINATE in map(meant.get, _variables(node.right))
    ]
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and meant.get(node.id) == "e":
            if "e" in parameters and node in bases:
                raise InputError(
                    f"{node.id}^(...) could be a power of the parameter e or an exponential: "
                    "write exp(...), or rename the parameter"
                )
            if "e" not in parameters and node.id == "E" and node not in bases:
                raise InputError(
                    "E has no value: give it under parameters, or write e for Euler's number"
                )
