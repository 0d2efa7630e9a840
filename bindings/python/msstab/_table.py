"""The result of a job."""

from __future__ import annotations

import ctypes
import html
import itertools
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn, Optional, Union, overload

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._errors import InputError

FORMATS = {"csv": c.CSV, "json": c.JSON, "table": c.TEXT, "npy": c.NPY}
MOST_SHOWN = 20  # rows or columns; of more, the middle is left out
# Without a row, only its heading tells that a column is for text.
TEXT_HEADINGS = ("scheme", "verdict", "limited_by")


def notes(handle: c.TableHandle, kind: int) -> list[str]:
    texts = (c.library.mss_table_note(handle, kind, index) for index in itertools.count())
    return [c.decode(text) for text in itertools.takewhile(lambda text: text is not None, texts)]


def _shown(count: int) -> list[Optional[int]]:
    half = MOST_SHOWN // 2
    return [*range(count)] if count <= MOST_SHOWN else [*range(half), None,
                                                        *range(count - half, count)]


class Figure:
    """A table's figure as gnuplot draws it. It shows itself in a notebook."""

    def __init__(self, handle: c.TableHandle) -> None:
        self._handle = handle

    def save(self, path: c.PathLike) -> None:
        """Writes svg, png, pdf or tex, by the ending of `path`; gp gives gnuplot's script."""
        c.call(c.library.mss_table_plot, self._handle, c.encode(path))

    def _drawn(self, ending: str) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"figure.{ending}")
            self.save(path)
            return path.read_bytes()

    def _repr_svg_(self) -> str:
        return c.decode(self._drawn("svg"))

    def _repr_png_(self) -> bytes:
        return self._drawn("png")

    def __repr__(self) -> str:
        return "<msstab.Figure; save(path) writes it>"


class Table:
    """The columns that the command prints, by their headings or numbers, as NumPy arrays.

    A column holds text, floats or, if any cell is complex, complex numbers. An empty cell is NaN.
    `len(table)` counts the rows, and `dict(table)` gives all columns.
    """

    columns: list[str]
    """The headings; those of `matrix` are empty."""
    findings: list[str]
    """What the numbers come to, in words."""
    warnings: list[str]
    """What qualifies the numbers. The job has issued each as a `ResultWarning`."""
    contradicted: bool
    """Whether simulation contradicted a radius."""

    _plots_rate = False

    def __init__(self, command: str, handle: c.TableHandle) -> None:
        self._command, self._handle = command, handle
        self._arrays: dict[int, NDArray[Any]] = {}
        self.columns = [c.decode(c.library.mss_table_heading(handle, column))
                        for column in range(c.library.mss_table_columns(handle))]
        self.findings, self.warnings = notes(handle, c.FINDING), notes(handle, c.WARNING)
        self.contradicted = bool(c.library.mss_table_contradicted(handle))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Table cannot be copied or pickled, but dict(table) can")

    def __len__(self) -> int:
        return int(c.library.mss_table_rows(self._handle))

    def keys(self) -> list[Any]:
        """The headings, or the columns' numbers where there are none."""
        return [heading or column for column, heading in enumerate(self.columns)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.keys())

    def __getitem__(self, key: Union[str, int]) -> NDArray[Any]:
        if isinstance(key, str) and key not in self.columns:
            raise KeyError(f"there is no column {key!r}; {c.suggestion(key, self.columns)}")
        column = self.columns.index(key) if isinstance(key, str) else range(len(self.columns))[key]
        if column not in self._arrays:
            self._arrays[column] = self._column(column, str)
        return self._arrays[column]

    def _column(self, column: int, text_type: type) -> NDArray[Any]:
        if not len(self):
            return np.empty(0, text_type if self.columns[column] in TEXT_HEADINGS else float)
        if c.library.mss_table_text(self._handle, 0, column) is not None:
            return self._texts(column, text_type)
        real, imaginary = np.empty(len(self)), np.empty(len(self))
        c.call(c.library.mss_table_numbers, self._handle, column, real.ctypes, imaginary.ctypes)
        if not (np.abs(imaginary) > 0).any():
            return real
        values = real.astype(complex)
        values.imag = imaginary  # as 1j * inf has no real part of 0
        return values

    def _texts(self, column: int, text_type: type) -> NDArray[Any]:
        """Neighbours share their text, so each run of them is read once."""
        addresses = np.empty(len(self), np.uintp)
        c.call(c.library.mss_table_texts, self._handle, column, addresses.ctypes)
        starts = np.flatnonzero(np.r_[True, addresses[1:] != addresses[:-1]])
        runs = (ctypes.c_char_p * len(starts)).from_buffer(addresses[starts].data)[:]
        distinct, which = np.unique(np.array(runs), return_inverse=True)
        texts: NDArray[Any] = np.char.decode(distinct, "utf-8", "replace").astype(text_type)
        return np.repeat(texts[which], np.diff(starts, append=len(self)))

    def to_numpy(self) -> NDArray[Any]:
        """The result of `matrix`, or that of `grid` in the shape (schemes, panels, ny, nx)."""
        if self._command == "matrix":
            return np.column_stack([self._column(column, str) for column in self.keys()])
        if self._command != "grid":
            raise InputError("only a matrix or a grid is one array; take a column, as in "
                             f"table[{self.columns[-1]!r}]")
        with tempfile.TemporaryDirectory() as folder:
            self.save(Path(folder, "grid.npy"))
            return np.asarray(np.load(Path(folder, "grid.npy")))

    def __array__(self, dtype: Any = None, copy: Optional[bool] = None) -> NDArray[Any]:
        return np.asarray(self.to_numpy(), dtype)

    def to_pandas(self) -> Any:
        """A pandas.DataFrame of the columns."""
        import pandas
        return pandas.DataFrame({key: self._column(column, object)
                                 for column, key in enumerate(self.keys())})

    def save(self, path: c.PathLike, format: Optional[str] = None) -> None:
        """Writes "csv", "json", "table" or, of a grid, "npy": by default as `path` ends, or CSV."""
        ending = os.path.splitext(path)[1][1:].lower()
        format = format or (ending if ending in ("json", "npy") else "csv")
        if format not in FORMATS:
            raise InputError(f"unknown format {format!r:.80}; choose from {', '.join(FORMATS)}")
        c.call(c.library.mss_table_save, self._handle, FORMATS[format], c.encode(path))

    @overload
    def plot(self, path: Optional[c.PathLike] = None) -> Figure: ...
    @overload
    def plot(self, *, ax: Any, panel: Optional[int] = None) -> Any: ...

    def plot(self, path: Optional[c.PathLike] = None, *, ax: Any = None,
             panel: Optional[int] = None) -> Any:
        """The program's figure, which is written to `path` if one is given.

        With `ax`, the columns are drawn on matplotlib's axes instead, and those are returned. Give
        an array of axes with one for each panel, or one and the number of the `panel`, from 0.
        """
        if ax is not None and path is None:
            if self._plots_rate:
                raise InputError("the rate is no column, so only plot() without ax can draw it")
            from ._axes import draw
            window = c.TableHandle()
            c.call(c.library.mss_table_window, self._handle, ctypes.byref(window))
            draw(self._command, self, Table("window", window), ax, panel)
            return ax
        if ax is not None or panel is not None:
            raise InputError("give either a path, or ax and perhaps its panel")
        figure = Figure(self._handle)
        if path is None:
            figure._drawn("gp")  # fails now if there is no figure
        else:
            figure.save(path)
        return figure

    def _cell(self, row: Optional[int], column: Optional[int]) -> str:
        if row is None or column is None:
            return "..."
        text = c.library.mss_table_text(self._handle, row, column)
        if text is not None:
            return c.decode(text)
        real = c.library.mss_table_number(self._handle, row, column)
        imaginary = c.library.mss_table_imaginary(self._handle, row, column)
        # A radius of 0.9999999 must not show as 1.
        digits = 15 if 0 < abs(real - 1) < 1e-5 else 6
        return "" if real != real else f"{real:.{digits}g}" + f"{imaginary:+.6g}j" * bool(imaginary)

    def _view(self) -> tuple[list[list[str]], list[str]]:
        """The cells to show, headings first, and the lines below them."""
        columns, keys = _shown(len(self.columns)), self.keys()
        cells = [["..." if column is None else str(keys[column]) for column in columns]]
        cells += [[self._cell(row, column) for column in columns] for row in _shown(len(self))]
        whole = max(len(self), len(keys)) <= MOST_SHOWN
        size = [] if whole else [f"{len(self)} rows, {len(keys)} columns"]
        return cells, size + self.findings + [f"Warning: {text}" for text in self.warnings]

    def __repr__(self) -> str:
        cells, remarks = self._view()
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        return "\n".join(lines + [""] * bool(remarks) + remarks)

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: list[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        (headings, *rows), remarks = self._view()
        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in rows)
        return (f'<div class="tex2jax_ignore mathjax_ignore"><table><thead><tr>'
                f"{tagged('th', headings)}</tr></thead><tbody>{body}</tbody></table>"
                f"{tagged('p', remarks)}</div>")
