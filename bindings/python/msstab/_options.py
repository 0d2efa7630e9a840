"""The methods' keywords as an mss_options. They mean what the program's flags do."""

from __future__ import annotations

import ctypes
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from ctypes import c_double, c_uint64
from typing import Any

import numpy as np

from . import _library as c
from ._document import number_text
from ._errors import InputError

COMMON = ["scheme_files", "set", "step", "paths", "time", "seed", "threads", "progress"]


def listed(value: Any) -> list[Any]:
    """One value stands for a list of one."""
    value = value.tolist() if isinstance(value, np.ndarray) else value
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _expression(value: Any) -> str:
    value = value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value
    return value if isinstance(value, str) else number_text(value)


def _real(value: Any) -> float:
    number = c_double()
    c.call(c.library.mss_evaluate, c.encode(_expression(value)), ctypes.byref(number))
    return number.value


# To the library, zero would mean the default.
def _positive(value: Any) -> float:
    number = _real(value)
    if number <= 0:
        raise InputError(f"the value must be positive, not {number:g}")
    return number


def _whole(value: Any, least: int = 1) -> int:
    exact = isinstance(value, numbers.Integral) or isinstance(value, str) and value.isdecimal()
    number = int(value) if exact else _real(value)
    if number != int(number) or not least <= number < 2**64:
        raise InputError(f"the value must be a whole number from {least} to 2^64 - 1, not {number}")
    return int(number)


def _choice(value: Any, **choices: int) -> int:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{value!r:.80} is none of {', '.join(choices)}")
    return choices[value]


def _switch(value: Any) -> int:
    if not isinstance(value, (numbers.Integral, np.bool_)):
        raise InputError(f"the value must be True or False, not {value!r:.80}")
    return int(bool(value))


def _some(value: Any) -> list[Any]:
    items = listed(value)
    if not items:
        raise InputError("the list is empty; leave it out for the default")
    return items


def _pair(items: list[Any]) -> list[Any]:
    if len(items) != 2:
        raise InputError(f"expected two numbers, not {items!r:.80}")
    return items


def _size(value: Any) -> dict[str, Any]:
    items = value.lower().split("x") if isinstance(value, str) else listed(value)
    nx, ny = _pair(items * 2 if len(items) == 1 else items)
    return {"grid_x": _whole(nx), "grid_y": _whole(ny)}


def _range(value: Any) -> dict[str, Any]:
    low, high = _pair(value.split(":") if isinstance(value, str) else listed(value))
    return {"step_from": _real(low), "step_to": _positive(high)}


def _fraction(value: Any) -> float:
    percent = isinstance(value, str) and value.endswith("%")
    return _positive(value[:-1]) / 100 if percent else _positive(value)


def _moments(value: Any) -> dict[str, Any]:
    powers = [_real(power) for power in _some(value)]
    return {"moments": (c_double * len(powers))(*powers), "moment_count": len(powers)}


def _settings(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError("expected a dict of parameters and values, as in {'b': 2}")
    return {"settings": [f"{name}={_expression(item)}" for name, item in value.items()]}


def _output(value: Any) -> dict[str, Any]:
    if os.path.splitext(c.encode(value))[1].lower() not in (b".svg", b".png", b".pdf", b".tex",
                                                            b".gp"):
        raise InputError("a figure's file ends in .svg, .png, .pdf or .tex, or .gp for the script")
    return {"outputs": [value], "with_region": 1}


# For each keyword, the fields that its value sets. Lists add up.
FIELDS: dict[str, Callable[[Any], dict[str, Any]]] = {
    "schemes": lambda value: {"schemes": _some(value)},
    "scheme_files": lambda value: {"scheme_files": listed(value)},
    "set": _settings,
    "step": lambda value: _settings({"step": value}),
    "paths": lambda value: {"paths": _whole(value)},
    "time": lambda value: {"time": _positive(value)},
    "seed": lambda value: {"seed": (c_uint64 * 1)(_whole(value, least=0))},
    "threads": lambda value: {"threads": _whole(value)},
    "size": _size,
    "resolution": lambda value: {"resolution": _whole(value)},
    "range": _range,
    "rate_error": lambda value: {"rate_error": _fraction(value)},
    "by_paths": lambda value: {"by_paths": _switch(value)},
    "estimator": lambda value: {"estimator": _choice(value, resampled=c.RESAMPLED, plain=c.PLAIN)},
    "every": lambda value: {"every": _whole(value)},
    "sample": lambda value: {"sample": _whole(value)},
    "kind": lambda value: {"kind": _choice(value, strong=c.STRONG, weak=c.WEAK)},
    "checkpoint": lambda value: {"checkpoint": c.encode(value)},
    "out": lambda value: {"folder": c.encode(value)},
    "figures": lambda value: {"figures": b",".join(map(c.encode, _some(value)))},
    "plot": _output,
    "plot_rate": lambda value: {"plot_rate": _switch(value)},
    "moments": _moments,
    "prove": lambda value: {"prove": _switch(value)},
    "latex": lambda value: {"latex": _switch(value)},
    "certificate": lambda value: {"certificate": c.encode(value)},
    "time_limit": lambda value: {"time_limit": _positive(value)},
}


def make_options(command: str, own: Mapping[str, Any], common: Mapping[str, Any]) -> c.Options:
    """`own` has the command's own keywords, and `common` all others that the caller gave."""
    for name in common:
        if name not in COMMON:
            raise InputError(f"'{command}' does not take '{name}'; "
                             + c.suggestion(name, [*own, *COMMON]))
    options = c.Options(size=ctypes.sizeof(c.Options))
    lists: dict[str, list[Any]] = {}
    for name, given in {**own, **common}.items():
        try:
            fields = {} if given is None or name == "progress" else FIELDS[name](given)
            for field, value in fields.items():
                if isinstance(value, list):
                    lists[field] = lists.get(field, []) + value
                    value = c.string_list(lists[field])
                setattr(options, field, value)
        except InputError as failure:
            raise InputError(f"{name}: {failure}") from None
    return options
