"""The commands that need no study."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Optional, Union, overload

from . import _library as c
from ._errors import InputError
from ._job import run_job
from ._table import Table


def analyse(schemes: Union[str, Sequence[str]], *, latex: bool = False,
            certificate: Optional[c.PathLike] = None, time_limit: Union[float, str, None] = None,
            **options: Any) -> Table:
    """Exact facts on the schemes for dX = λX dt + μX dW, as the columns scheme, property, value.

    `latex` gives formulas to paste, `certificate` names a file for what Z3 was asked, and
    `time_limit` is the seconds for each question. `options` are as for a `Study`'s methods.
    """
    return run_job("analyse", None, dict(schemes=schemes, latex=latex, certificate=certificate,
                                         time_limit=time_limit), options)


@overload
def schemes(name: None = None, **options: Any) -> Table: ...
@overload
def schemes(name: str, **options: Any) -> str: ...


def schemes(name: Optional[str] = None, **options: Any) -> Union[Table, str]:
    """The catalogue, with any `scheme_files`; given a name, the text of that scheme's file."""
    table = run_job("schemes", None if name is None else c.encode(name), {}, options)
    return table if name is None else str(table["text"][0])


def init(example: str = "starter") -> str:
    """The text of a commented study, such as "oscillator", to edit or to give to `parse`."""
    texts = {path.stem: path.read_text(encoding="utf-8")
             for path in sorted(c.shipped("examples", "regions").glob("*.yaml"))}
    known = [name for name, text in texts.items()
             if not re.search("^(matrices|scheme-files):", text, re.M)]  # those need other files
    if example not in known:
        raise InputError(f"unknown example {example!r:.80}; choose from {', '.join(known)}")
    return texts[example]
