"""Python's values as the text of a study. Only the library knows what the keys mean."""

from __future__ import annotations

import cmath
import contextlib
import numbers
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Optional

import numpy as np

from ._errors import InputError

# A matrix of more rows goes through a binary file, as each job would read its text again.
LARGEST_WRITTEN_OUT = 16


def number_text(value: Any) -> str:
    """Reads back as the same number."""
    if isinstance(value, (numbers.Integral, np.bool_)):
        return str(int(value))
    if not isinstance(value, numbers.Number):
        raise InputError(f"expected a number or an expression as text, not {value!r:.80}")
    number = complex(value)  # type: ignore[call-overload]
    if not cmath.isfinite(number):
        raise InputError(f"{value} is not finite")
    return f"{number.real!r}{number.imag:+}i" if number.imag else repr(number.real)


def _quoted(text: str) -> str:
    return '"' + re.sub(r'[^ !#-\[\]-~]', lambda found: f"\\U{ord(found[0]):08x}", text) + '"'


def _hyphenated(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A keyword cannot hold the hyphen of scheme-files or rate-error."""
    return {str(key).replace("_", "-"): value for key, value in keys.items()}


class Document:
    """Writes a study's text, and its large matrices into files that last until `cleanup` ends."""

    def __init__(self, cleanup: contextlib.ExitStack) -> None:
        self._cleanup = cleanup
        self._folder: Optional[Path] = None
        self._lines: dict[str, str] = {}
        self.files: dict[str, str] = {}  # by the matrices' names
        self._key = ""

    def text(self, keys: Mapping[str, Any]) -> str:
        """One line for each key, so that a message's line tells the key."""
        keys = _hyphenated(keys)
        named = keys.pop("matrices", None)
        if named is not None and not isinstance(named, Mapping):
            raise InputError("'matrices' must map names to matrices or files, as in {'A': A}")
        if isinstance(keys.get("steps"), Mapping):
            keys["steps"] = _hyphenated(keys["steps"])
        for name, matrix in (named or {}).items():
            self._key = f"matrices: {name}"
            self.files[name] = (self._path(matrix) if isinstance(matrix, (str, os.PathLike))
                                else self._save(matrix, str(name)))
        for self._key, value in keys.items():
            self._lines[self._key] = self._write(value)
        if self.files:
            self._lines["matrices"] = self._write(self.files)
        self._key = ""
        return "{" + ",\n".join(f"{_quoted(key)}: {line}"
                                for key, line in self._lines.items()) + "}"

    def where(self) -> str:
        """The start of a message about the value that was being written."""
        return f"{self._key}: " if self._key else ""

    def keys(self) -> list[str]:
        return list(self._lines)

    def without_files(self, message: str) -> str:
        folder = re.escape(str(self._folder))
        return re.sub(rf"{folder}/\d+-(\w*)\.np[yz]", r"\1", message) if self._folder else message

    def _write(self, value: Any) -> str:
        if value is None:
            return "null"
        if isinstance(value, (str, os.PathLike)):
            return _quoted(self._path(value))
        if isinstance(value, (numbers.Number, np.generic)):
            return number_text(value)
        if hasattr(value, "tocoo") or hasattr(value, "__array__"):
            return self._write_array(value)
        if isinstance(value, Mapping):
            return "{" + ", ".join(f"{_quoted(str(key))}: {self._write(item)}"
                                   for key, item in value.items()) + "}"
        if isinstance(value, (list, tuple, range)):
            return self._write_list(value)
        if callable(value):
            raise InputError("a Python function cannot be used, as msstab differentiates and "
                             "compiles the equation; write it as text, as in "
                             "{'function': ['x2', '-sin(x1)']}")
        raise InputError(f"a {type(value).__name__} cannot stand in a study; give a number, text, "
                         "a list, a dict or an array")

    def _write_list(self, items: Any) -> str:
        if len(items) > LARGEST_WRITTEN_OUT and all(_is_row(row, len(items)) for row in items):
            return self._name(items)
        return "[" + ", ".join(map(self._write, items)) + "]"

    def _write_array(self, array: Any) -> str:
        shape = np.shape(array)
        if len(shape) == 2 and shape[0] == shape[1] > LARGEST_WRITTEN_OUT and (
                hasattr(array, "tocoo") or _is_numeric(_dense(array))):
            return self._name(array)
        if hasattr(array, "tocoo") and len(shape) == 2 and 1 != shape[0] != shape[1] != 1:
            raise InputError(f"the matrix is {shape[0]} x {shape[1]}, but it must be square")
        array = _dense(array)
        return self._write(list(array) if array.ndim > 2 else array.tolist())

    def _name(self, matrix: Any) -> str:
        label = re.sub(r"\W", "_", self._key, flags=re.A)
        name = f"{label}_array_{len(self.files) + 1}_"
        self.files[name] = self._save(matrix, label)
        return name

    def _save(self, matrix: Any, label: str) -> str:
        if self._folder is None:
            self._folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory()))
        stem = f"{self._folder}/{len(self.files)}-" + re.sub(r"\W", "_", label)
        if not hasattr(matrix, "tocoo"):
            np.save(stem + ".npy", _doubles(np.atleast_2d(_dense(matrix))))
            return stem + ".npy"
        entries = matrix.tocoo()
        np.savez(stem + ".npz", format=b"coo", shape=entries.shape, row=entries.row,
                 col=entries.col, data=_doubles(entries.data))
        return stem + ".npz"

    @staticmethod
    def _path(value: Any) -> str:
        """Text stays as it is; a path object is relative to the working folder."""
        return value if isinstance(value, str) else os.path.abspath(os.fsdecode(value))


def _dense(array: Any) -> Any:
    if isinstance(array, np.ma.MaskedArray) and np.any(array.mask):
        raise InputError("the array has masked entries; fill them")
    try:
        return array.toarray() if hasattr(array, "tocoo") else np.asarray(array)
    except ValueError as failure:
        raise InputError(f"this is no array: {failure}") from None


def _is_numeric(array: Any) -> bool:
    return array.dtype.kind in "biufc"


def _is_row(item: Any, length: int) -> bool:
    """Of a square matrix of numbers."""
    if isinstance(item, (list, tuple)) and all(isinstance(x, numbers.Number) for x in item):
        item = np.array(item)
    return isinstance(item, np.ndarray) and item.shape == (length,) and _is_numeric(_dense(item))


def _doubles(array: Any) -> Any:
    if not _is_numeric(array):
        raise InputError("a named matrix holds only numbers; write one with expressions where it "
                         "is used")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


@contextlib.contextmanager
def written(keys: Mapping[str, Any]) -> Iterator[tuple[str, Document]]:
    """The keys as a study's text, whose files last as long as the context."""
    with contextlib.ExitStack() as cleanup:
        document = Document(cleanup)
        try:
            yield document.text(keys), document
        except InputError as failure:
            message = document.without_files(document.where() + str(failure))
            raise InputError(by_keys(message, document.keys())) from None


def by_keys(message: str, keys: list[str]) -> str:
    """The message with the keys in place of their lines, which the user never saw."""
    def key(found: re.Match[str]) -> str:
        line = int(found[1])
        return keys[line - 1] if 0 < line <= len(keys) else found[0]

    return re.sub(r"(?<=but )line (\d+)", key, re.sub(r"(?<![\w/.-])study:(\d+)", key, message))
