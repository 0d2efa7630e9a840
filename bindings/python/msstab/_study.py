"""A study, with a method for each command."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn, Optional, Union

from . import _library as c
from ._document import by_keys, written
from ._errors import InputError
from ._job import run_job
from ._table import Table

Names = Union[str, Sequence[str], None]
Number = Union[float, str]  # or an expression, such as "2^-8"
Powers = Union[Number, Sequence[Number], None]
File = Optional[c.PathLike]


class Study:
    """The equation  M dX = (A0 X + g0(t, X)) dt + Σ (Am X + gm(t, X)) dWm,  and what to do with it.

    The keywords are the keys of a study file, with _ for -. Their values are numbers, expressions
    as text, lists and dicts, and NumPy or SciPy matrices, which are copied. To scale a matrix by a
    parameter, name it:

    >>> Study(matrices={"A": A, "B": B}, parameters={"s": 1}, drift="A", noise=["s*B"], step=0.1)

    A study never changes, and threads may share it. Each method is the command of its name, and
    returns a `Table`. It takes `schemes` instead of the study's, and these `options`:

    set           a dict of parameters and their values for this call
    step          the step size
    scheme_files  files with schemes of your own
    paths, time, seed
                  of a simulation, instead of the study's
    threads       by default every core
    progress      True or False for the bar, which by default shows on a terminal and in a notebook;
                  or a function, which is told the fraction done five times a second

    `plot` names a file for the figure, `checkpoint` one to save progress in and resume from, and
    `moments` each P for which to follow E|Y|^P instead of the mean square.
    """

    def __init__(self, **keys: Any) -> None:
        self._handle = c.StudyHandle()
        with written(keys) as (text, document):
            c.call(c.library.mss_study_parse, c.encode(text), ctypes.byref(self._handle))
        self._keys = document.keys()

    @classmethod
    def _read(cls, function: Any, source: c.PathLike, keys: Mapping[str, Any]) -> Study:
        study = cls.__new__(cls)
        study._handle, study._keys = c.StudyHandle(), []
        c.call(function, c.encode(source), ctypes.byref(study._handle))
        if keys:
            with written(keys) as (text, document):
                try:
                    c.call(c.library.mss_study_update, study._handle, c.encode(text))
                except InputError as failure:
                    if not document.files or "unknown name" not in str(failure):
                        raise
                    raise InputError(f"{failure} (large arrays replace the study's own 'matrices', "
                                     "so give those again)") from None
        return study

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Study cannot be copied or pickled; share it among threads, or make it "
                        "anew in each process")

    def _run(self, command: str, common: Mapping[str, Any], **own: Any) -> Table:
        try:
            return run_job(command, self._handle, own, common)
        except InputError as failure:
            raise InputError(by_keys(str(failure), self._keys)) from None

    def radius(self, schemes: Names = None, *, moments: Powers = None, prove: bool = False,
               **options: Any) -> Table:
        """Whether each scheme is stable here: scheme, step, radius, rate, verdict.

        `prove` adds low and high, which are proved to hold the radius.
        """
        return self._run("radius", options, schemes=schemes, moments=moments, prove=prove)

    def matrix(self, schemes: Names = None, **options: Any) -> Table:
        """The Kronecker stability matrix of one scheme, which `to_numpy` gives whole."""
        return self._run("matrix", options, schemes=schemes)

    def grid(self, schemes: Names = None, *, size: Union[int, Sequence[int], None] = None,
             moments: Powers = None, plot: File = None, plot_rate: bool = False,
             **options: Any) -> Table:
        """The radius over the region, at `size` or (nx, ny) points along its axes.

        `to_numpy` gives it in the shape (schemes, panels, ny, nx). With `plot_rate`, its figure
        shows the rate.
        """
        return self._run("grid", options, schemes=schemes, size=size, moments=moments, plot=plot,
                         plot_rate=plot_rate)

    def boundary(self, schemes: Names = None, *, resolution: Optional[int] = None,
                 moments: Powers = None, plot: File = None, **options: Any) -> Table:
        """The vertices of every curve of radius 1, with the stable side on their left.

        What is narrower than 1/`resolution` of the window can be missed.
        """
        return self._run("boundary", options, schemes=schemes, resolution=resolution,
                         moments=moments, plot=plot)

    def steps(self, schemes: Names = None, *, range: Optional[Sequence[Number]] = None,
              rate_error: Optional[Number] = None, by_paths: bool = False,
              resolution: Optional[int] = None, moments: Powers = None, plot: File = None,
              **options: Any) -> Table:
        """Every interval of stable steps within `range`: scheme, from, to, limited_by.

        With `rate_error` a step must also give the equation's rate, to within that fraction.
        `by_paths` finds instead the step up to which no path blows up.
        """
        return self._run("steps", options, schemes=schemes, range=range, rate_error=rate_error,
                         by_paths=by_paths, resolution=resolution, moments=moments, plot=plot)

    def moments(self, schemes: Names = None, *, estimator: Optional[str] = None,
                every: Optional[int] = None, checkpoint: File = None, plot: File = None,
                **options: Any) -> Table:
        """Second moments at `every` so many steps: scheme, t, component, predicted, estimate,
        stderr. The `estimator` is "resampled" or "plain".
        """
        return self._run("moments", options, schemes=schemes, estimator=estimator, every=every,
                         checkpoint=checkpoint, plot=plot)

    def expect(self, schemes: Names = None, *, every: Optional[int] = None, checkpoint: File = None,
               plot: File = None, **options: Any) -> Table:
        """Means and variances, or the means of what the study observes, at `every` so many steps:
        scheme, t, name, predicted, estimate, stderr.
        """
        return self._run("expect", options, schemes=schemes, every=every, checkpoint=checkpoint,
                         plot=plot)

    def verify(self, schemes: Names = None, *, sample: Optional[int] = None,
               resolution: Optional[int] = None, moments: Powers = None, checkpoint: File = None,
               plot: File = None, **options: Any) -> Table:
        """Whether simulation agrees with the radius: scheme, radius, estimate, low, high, verdict.

        It checks the study's point, or `sample` points on each side of each boundary. The table
        has a figure only with `sample` or `plot`.
        """
        return self._run("verify", options, schemes=schemes, sample=sample, resolution=resolution,
                         moments=moments, checkpoint=checkpoint, plot=plot)

    def simulate(self, schemes: Names = None, *, every: Optional[int] = None, plot: File = None,
                 **options: Any) -> Table:
        """Sample paths at `every` so many steps: scheme, path, t, x1, x2, ..."""
        return self._run("simulate", options, schemes=schemes, every=every, plot=plot)

    def converge(self, schemes: Names = None, *, kind: Optional[str] = None,
                 checkpoint: File = None, plot: File = None, **options: Any) -> Table:
        """Errors, cost and fitted orders: scheme, kind, step, error, stderr, seconds, order.

        A `kind` of "strong" or "weak" runs only that experiment.
        """
        return self._run("converge", options, schemes=schemes, kind=kind, checkpoint=checkpoint,
                         plot=plot)

    def analyse(self, schemes: Names = None, *, latex: bool = False, certificate: File = None,
                time_limit: Optional[Number] = None, **options: Any) -> Table:
        """As `msstab.analyse`, for the study's schemes."""
        return self._run("analyse", options, schemes=schemes, latex=latex, certificate=certificate,
                         time_limit=time_limit)

    def run(self, out: c.PathLike, schemes: Names = None, *, figures: Names = None,
            resolution: Optional[int] = None, range: Optional[Sequence[Number]] = None,
            rate_error: Optional[Number] = None, by_paths: bool = False,
            estimator: Optional[str] = None, every: Optional[int] = None,
            kind: Optional[str] = None, **options: Any) -> Table:
        """Writes all that the study asks for into the folder `out`, and lists the files.

        `figures` lists their endings, by default svg, png and pdf. The other methods describe the
        rest.
        """
        return self._run("run", options, out=out, schemes=schemes, figures=figures,
                         resolution=resolution, range=range, rate_error=rate_error,
                         by_paths=by_paths, estimator=estimator, every=every, kind=kind)


def load(path: c.PathLike, /, **keys: Any) -> Study:
    """The study in a file. `keys` are as for `Study`, and each replaces the file's whole."""
    return Study._read(c.library.mss_study_load, path, keys)


def parse(text: str, /, **keys: Any) -> Study:
    """As `load`, from the text of a study file."""
    return Study._read(c.library.mss_study_parse, text, keys)
