"""Checks on the arguments of public calls: lists become arrays, and implausible values get a warning."""

import functools
import inspect
from collections.abc import Callable
from contextlib import suppress
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

import numpy as np

from femnotch.arrays import Booleans, Floats
from femnotch.errors import InputError, UnitWarning, warn
from femnotch.plausible import implausible_values

_UNITS = "mm, N, MPa, °C, MPa√m or kJ/m²"
Checked = TypeVar("Checked", bound=Callable[..., Any])


def checked(target: Checked) -> Checked:
    """Check each argument whose annotation is a number or an array. A class gets it on its constructor and methods.

    >>> from femnotch.arrays import Values
    >>> @checked
    ... def doubled(load: Values) -> Values:
    ...     return 2 * load
    >>> doubled([1, 2])
    array([2., 4.])
    """
    if not inspect.isclass(target):
        return _with_checks(target)
    for name, member in list(vars(target).items()):
        if inspect.isfunction(member) and (name == "__init__" or not name.startswith("_")):
            setattr(target, name, _with_checks(member))
    return target


def _with_checks(function: Any) -> Any:
    parameters = inspect.signature(function).parameters
    kinds = {name: kind for name, each in parameters.items() if (kind := _kind(each.annotation))}
    if not kinds:
        return function
    optional = {
        name for name, each in parameters.items() if each.default is None or NoneType in _union_members(each.annotation)
    }
    # What `**loads: Values` says of the names that it takes.
    others = next((kinds.get(name) for name, each in parameters.items() if each.kind == each.VAR_KEYWORD), None)
    names = list(parameters)

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        numbers: dict[str, Any] = {}

        def converted(name: str, value: Any) -> Any:
            kind = kinds.get(name, None if name in parameters else others)
            if kind is None or (value is None and name in optional):
                return value
            if kind == "flags":
                return _as_flags(name, value)
            numbers[name] = _as_numbers(name, value)
            return numbers[name]

        args = tuple(map(converted, names, args)) + args[len(names) :]
        kwargs = {name: converted(name, value) for name, value in kwargs.items()}
        try:
            result = function(*args, **kwargs)
        except InputError:
            raise
        except (TypeError, ValueError, IndexError):
            _explain_shapes(numbers, kinds)
            raise
        for message in implausible_values(numbers):
            warn(message, UnitWarning)
        return result

    return call


def _union_members(annotation: Any) -> tuple[Any, ...]:
    choices = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    return tuple(get_args(each)[0] if get_origin(each) is Annotated else each for each in choices)


def _kind(annotation: Any) -> str | None:
    """Whether an argument is an "array" of numbers, "flags" or one "number"; None for anything else."""
    choices = _union_members(annotation)
    if Booleans in choices or bool in choices:
        return "flags"
    if Floats in choices:
        return "array"
    return "number" if float in choices else None


def _as_flags(name: str, value: Any) -> Any:
    """Text and NaN count as true, as they do everywhere in Python, which is seldom what was meant."""
    if value is None or isinstance(value, bool | np.bool_):
        return value
    array = np.asarray(value)
    if array.dtype != bool and (odd := [each for each in array.ravel().tolist() if each not in (0, 1, "")]):
        warn(f"{name} holds {odd[0]!r}, which counts as {bool(odd[0])}. Give True or False.", UnitWarning)
    return array.astype(object).astype(bool) if array.ndim else value


def _as_numbers(name: str, value: Any) -> Any:
    if isinstance(value, float | int | np.number) or (isinstance(value, np.ndarray) and value.dtype.kind in "biuf"):
        return value
    if hasattr(value, "units") and hasattr(value, "magnitude"):
        warn(f"{name} is in {value.units}, but its bare number is taken, in {_UNITS}.", UnitWarning)
        return _as_numbers(name, value.magnitude)
    with suppress(TypeError, ValueError):
        if value is not None and (array := np.asarray(value)).dtype.kind in "biufO":
            return array.astype(float)[()]
    raise InputError(f"{name} is {repr(value)[:60]}. Give plain numbers, in {_UNITS}; only a study file takes others.")


def _explain_shapes(numbers: dict[str, Any], kinds: dict[str, str]) -> None:
    """Where a call has failed, name the arrays that are the likely cause."""
    shapes = {name: np.shape(value) for name, value in numbers.items() if np.ndim(value)}
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} has {' × '.join(map(str, shape))}" for name, shape in shapes.items())
        raise InputError(f"the arrays differ in length: {listed}. Give them one length.") from None
    for name in shapes:
        if kinds.get(name) == "number":
            raise InputError(f"{name} must be one number here. Make a call for each value.") from None
