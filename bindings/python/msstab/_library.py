"""The public header, <msstab/msstab.h>, in ctypes."""

from __future__ import annotations

import ctypes
import os
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any, Union

from ._errors import Error, InputError
from ._system import advice_on_loading

PathLike = Union[str, "os.PathLike[str]"]

OK, BAD_INPUT, NO_MEMORY, WRITE_FAILED = 0, 1, 4, 5
CSV, JSON, TEXT, NPY = range(4)
WARNING, FINDING = range(2)
RESAMPLED, PLAIN = 1, 2
STRONG, WEAK = 1, 2

Message = ctypes.c_char * 1024  # mss_error
Progress = CFUNCTYPE(c_int, c_double, c_void_p)


class Options(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t), ("schemes", POINTER(c_char_p)), ("scheme_files", POINTER(c_char_p)),
        ("settings", POINTER(c_char_p)), ("threads", c_size_t), ("progress", Progress),
        ("progress_context", c_void_p), ("grid_x", c_size_t), ("grid_y", c_size_t),
        ("resolution", c_size_t), ("step_from", c_double), ("step_to", c_double),
        ("rate_error", c_double), ("paths", c_uint64), ("seed", POINTER(c_uint64)),
        ("time", c_double), ("every", c_uint64), ("sample", c_size_t), ("with_region", c_int),
        ("estimator", c_int), ("kind", c_int), ("checkpoint", c_char_p),
        ("outputs", POINTER(c_char_p)), ("folder", c_char_p), ("figures", c_char_p),
        ("by_paths", c_uint64), ("moments", POINTER(c_double)), ("moment_count", c_size_t),
        ("prove", c_uint64), ("latex", c_uint64), ("certificate", c_char_p),
        ("time_limit", c_double), ("plot_rate", c_uint64)]


JOB = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_void_p)

# The result's type, and then the arguments'.
PROTOTYPES: dict[str, list[Any]] = {
    "mss_version": [c_char_p],
    "mss_study_load": [c_int, c_char_p, c_void_p, c_void_p],
    "mss_study_parse": [c_int, c_char_p, c_void_p, c_void_p],
    "mss_study_update": [c_int, c_void_p, c_char_p, c_void_p],
    "mss_study_free": [None, c_void_p],
    "mss_table_free": [None, c_void_p],
    "mss_table_rows": [c_size_t, c_void_p],
    "mss_table_columns": [c_size_t, c_void_p],
    "mss_table_heading": [c_char_p, c_void_p, c_size_t],
    "mss_table_number": [c_double, c_void_p, c_size_t, c_size_t],
    "mss_table_imaginary": [c_double, c_void_p, c_size_t, c_size_t],
    "mss_table_text": [c_char_p, c_void_p, c_size_t, c_size_t],
    "mss_table_numbers": [c_int, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p],
    "mss_table_texts": [c_int, c_void_p, c_size_t, c_void_p, c_void_p],
    "mss_table_contradicted": [c_int, c_void_p],
    "mss_table_note": [c_char_p, c_void_p, c_int, c_size_t],
    "mss_table_save": [c_int, c_void_p, c_int, c_char_p, c_void_p],
    "mss_table_plot": [c_int, c_void_p, c_char_p, c_void_p],
    "mss_table_window": [c_int, c_void_p, c_void_p, c_void_p],
    "mss_evaluate": [c_int, c_char_p, c_void_p, c_void_p],
    "mss_suggest": [c_char_p, c_char_p, c_void_p],
}


def shipped(name: str, in_checkout: str) -> Path:
    """A file that is installed with the package; if that runs in place, the checkout's."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).exists() else package.parents[2] / in_checkout


def _open_library() -> ctypes.CDLL:
    path = os.environ.get("MSSTAB_LIBRARY") or shipped("libmsstab.so", "build/libmsstab.so")
    try:
        opened = ctypes.CDLL(str(path))
    except OSError as failure:
        cure = advice_on_loading(str(failure)) or "install the package with pip, or run make"
        raise ImportError(f"{failure}; {cure}") from None
    for name, (result, *arguments) in PROTOTYPES.items():
        function = getattr(opened, name)
        function.restype, function.argtypes = result, arguments
    return opened


library = _open_library()


class StudyHandle(c_void_p):
    """Frees its study with the last reference, which a running job may hold."""

    def __del__(self, free: Any = library.mss_study_free) -> None:
        free(self)


class TableHandle(c_void_p):
    """Frees its table likewise."""

    def __del__(self, free: Any = library.mss_table_free) -> None:
        free(self)


def encode(text: PathLike) -> bytes:
    """C would end a text at a null character, and so mean something else."""
    if not isinstance(text, (str, os.PathLike)):
        raise InputError(f"expected text or a path, not {text!r:.80}")
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise InputError(f"{text!r:.80} holds a null character; remove it")
    return encoded


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def string_list(texts: list[Any]) -> ctypes.Array[c_char_p]:
    return (c_char_p * (len(texts) + 1))(*map(encode, texts))


def suggestion(word: str, known: list[str]) -> str:
    """Ends a message about a word that is not known."""
    candidates = string_list(known)
    similar = library.mss_suggest(encode(word), candidates)
    return f"did you mean '{decode(similar)}'?" if similar else f"choose from {', '.join(known)}"


def call(function: Any, *arguments: Any) -> None:
    """Calls a function whose last argument is an mss_error, and raises its failure."""
    message = Message()
    status = function(*arguments, message)
    if status != OK:
        kinds = {BAD_INPUT: InputError, NO_MEMORY: MemoryError, WRITE_FAILED: OSError}
        raise kinds.get(status, Error)(decode(message.value))
