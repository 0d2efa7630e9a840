"""Draws a table's columns on matplotlib's axes."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Optional

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.mathtext import MathTextParser
from matplotlib.patheffects import TickedStroke
from numpy.typing import NDArray

from ._errors import InputError, warn

if TYPE_CHECKING:
    from ._table import Table

Rows = NDArray[np.bool_]

# So that grey print loses nothing.
DASHES = [(6, 3), (8, 2, 1.5, 2), (1.5, 2), (12, 3), (3, 3), (7, 2, 1.5, 2, 1.5, 2)]
VERDICTS = {"confirmed": ("#444444", "."), "inconclusive": ("#E69F00", "o"),
            "contradicted": ("#D55E00", "x")}
MOST_PATHS = 10  # more cannot be told apart
MOST_DECADES = 2  # of radii on either side of 1 that have their own colours


class Panel(NamedTuple):
    rows: Rows
    title: str = ""
    name: str = ""  # as the findings or the headings call it


def _plain(text: object) -> str:
    """Between dollars, matplotlib would read mathematics."""
    return str(text).replace("$", r"\$")


def _label(window: Table, row: int) -> str:
    """With its mathematics, unless that takes more of LaTeX than matplotlib has."""
    latex = str(window["latex"][row])
    if latex and not set("\\{") & set("".join(latex.split("$")[::2])):
        with contextlib.suppress(ValueError):
            MathTextParser("path").parse(latex)
            return latex
    return _plain(window["label"][row])


def _distinct(values: NDArray[Any]) -> list[Any]:
    return list(values[np.sort(np.unique(values, return_index=True)[1])])


class _Drawing:
    def __init__(self, table: Table, window: Table) -> None:
        self.table, self.window = table, window
        self.all = np.ones(len(table), bool)

    def parameter(self, name: str) -> NDArray[Any]:
        """One that is called like another column has had to yield its heading."""
        renamed = f"parameter_{name}"
        return self.table[renamed if renamed in self.table.columns else name]

    def schemes(self, rows: Rows) -> Iterator[tuple[str, Rows, dict[str, Any]]]:
        """Each scheme, or scheme and moment, with its share of the rows and its style."""
        labels = self.table["scheme"]
        parameters = [name.split(" = ")[0] for name in self.window["name"]]
        if "moment" in self.table.columns and "moment" not in parameters:
            labels = np.char.add(labels, np.char.mod(", moment %g", self.table["moment"]))
        names = _distinct(labels)
        others = [name for name in names if name != "exact"]
        for name in names:
            style: dict[str, Any] = {"color": "black"}
            if name in others:
                k = others.index(name)
                style = {"color": f"C{k}", "dashes": DASHES[k % len(DASHES)]}
            own = rows & (labels == name)
            if own.any():
                yield _plain(name), own, style

    # The panels

    def whole(self) -> list[Panel]:
        return [Panel(self.all)]

    def by(self, heading: str, title: str) -> list[Panel]:
        column = self.table[heading]
        return [Panel(column == value, _plain(title.format(value))) for value in _distinct(column)]

    def by_parameter(self) -> list[Panel]:
        w = self.window
        return [Panel(self.parameter(w["name"][k].split(" = ")[0]) == w["from"][k], _label(w, k),
                      w["name"][k]) for k in range(2, len(w))] or self.whole()

    def by_scheme(self) -> list[Panel]:
        return [Panel(scheme.rows & panel.rows, f"{scheme.title}, {panel.title}".removesuffix(", "))
                for scheme in self.by("scheme", "{}") for panel in self.by_parameter()]

    def by_state(self) -> list[Panel]:
        return [Panel(self.all, name=heading) for heading in self.table.columns[3:]]

    def by_sample(self) -> list[Panel]:
        return self.by_parameter() if self.is_sampled() else self.whole()

    def is_sampled(self) -> bool:
        """Then the point's coordinates come between the scheme and its radius."""
        return self.table.columns.index("radius") > 2

    # What each shows

    def frame(self, ax: Any) -> tuple[NDArray[Any], NDArray[Any]]:
        """Sets the region's axes, and gives their columns."""
        w = self.window
        for k, axis in enumerate("xy"):
            ax.set(**{f"{axis}scale": str(w["scale"][k]), f"{axis}label": _label(w, k)})
            ax.set(**{f"{axis}lim": (w["from"][k], w["to"][k])})
        return self.parameter(w["name"][0]), self.parameter(w["name"][1])

    def boundary(self, ax: Any, panel: Panel) -> None:
        x, y = self.frame(ax)
        for name, own, style in self.schemes(panel.rows):
            for k, curve in enumerate(_distinct(self.table["curve"][own])):
                rows = own & (self.table["curve"] == curve)
                ax.plot(x[rows], y[rows], label=None if k else name, **style)
                # A curve has its stable side on the left.
                ax.plot(x[rows], y[rows], color=style["color"], linewidth=0.7,
                        path_effects=[TickedStroke(angle=90, spacing=11, length=0.45)])
        ending = f" throughout the panel {panel.name}." if panel.name else " throughout the window."
        for finding in self.table.findings:
            if finding.endswith(ending):
                ax.plot([], [], " ", label=_plain(finding.removesuffix(ending)) + " throughout")
        ax.plot([], [], " ", label="ticks: the stable side")

    def grid(self, ax: Any, panel: Panel) -> None:
        x, y = (np.unique(column[panel.rows]) for column in self.frame(ax))
        with np.errstate(divide="ignore"):
            decades = np.clip(np.log10(self.table["radius"]), -MOST_DECADES, MOST_DECADES)
        reach = np.nanmax(np.abs(decades), initial=0.1)
        shown = decades[panel.rows][:len(x) * len(y)].reshape(len(y), len(x))
        mesh = ax.pcolormesh(x, y, 10 ** shown, norm=LogNorm(10 ** -reach, 10 ** reach),
                             cmap="RdBu_r", shading="nearest", rasterized=True)
        if (shown < 0).any() and (shown > 0).any():
            ax.contour(x, y, shown, [0], colors="black")
        bar = ax.figure.colorbar(mesh, ax=ax, label="radius", ticks=np.logspace(-reach, reach, 5),
                                 format="%.3g", extend="both")
        bar.minorticks_off()

    def steps(self, ax: Any, panel: Panel) -> None:
        low, high = self.table["from"], self.table["to"]
        for name, rows, style in self.schemes(panel.rows):
            ax.barh(name, (high - low)[rows], left=low[rows], height=0.5, color=style["color"])
            open_ended = rows & (self.table["limited_by"] == "range")
            ax.plot(high[open_ended], [name] * open_ended.sum(), "k>")
        is_wide = len(high) > 0 and high.max() > 10 * high.min()
        ax.set(xlabel="h", xscale="log" if is_wide else "linear")

    def expect(self, ax: Any, panel: Panel) -> None:
        t, stderr = self.table["t"], self.table["stderr"]
        predicted, estimate = self.table["predicted"], self.table["estimate"]
        for name, own, style in self.schemes(panel.rows & np.isfinite(t)):
            ax.plot(t[own], predicted[own].real, label=name, **style)
            ax.plot(t[own], estimate[own].real, ".", color=style["color"], markersize=3)
            with np.errstate(invalid="ignore"):
                band = [estimate[own].real + side * 2 * stderr[own] for side in (-1, 1)]
            ax.fill_between(t[own], *band, color=style["color"], alpha=0.3, linewidth=0)
        ax.plot([], [], "k.", markersize=3, label="simulated, ± 2 s.e.")
        is_complex = (np.abs(np.imag([predicted, estimate])[:, panel.rows]) > 0).any()
        ax.set(xlabel="t", ylabel="real part" if is_complex else "")

    def moments(self, ax: Any, panel: Panel) -> None:
        self.expect(ax, panel)
        ax.set_yscale("log", nonpositive="mask")

    def verify(self, ax: Any, panel: Panel) -> None:
        table = self.table
        if self.is_sampled():
            x, y = self.frame(ax)
        else:
            x, y = table["scheme"], table["estimate"]
            ax.vlines(x, table["low"], table["high"], color="black", label="99% interval")
            ax.plot(x, table["radius"], "_", color="C0", markersize=16, label="radius")
        for verdict, (colour, marker) in VERDICTS.items():
            rows = panel.rows & (table["verdict"] == verdict)
            if rows.any():
                ax.plot(x[rows], y[rows], marker, color=colour, label=verdict)

    def simulate(self, ax: Any, panel: Panel) -> None:
        path, state = self.table["path"], self.table[panel.name]
        for name, own, style in self.schemes(path <= MOST_PATHS):
            for k, number in enumerate(np.unique(path[own])):
                rows = own & (path == number)
                ax.plot(self.table["t"][rows], state[rows].real, color=style["color"],
                        linewidth=0.7, label=None if k else name)
        ax.set(xlabel="t", ylabel="Re " * np.iscomplexobj(state) + panel.name)

    def converge(self, ax: Any, panel: Panel) -> None:
        table = self.table
        for name, rows, style in self.schemes(panel.rows):
            order = table["order"][rows][0]
            ax.errorbar(table["step"][rows], table["error"][rows], 2 * table["stderr"][rows],
                        marker=".", label=name + f", order {order:.2f}" * int(order == order),
                        **style)
        ax.set(xscale="log", yscale="log", xlabel="h")


# For each command with a figure, which is also the method that draws one panel.
PANELS: dict[str, Callable[[_Drawing], list[Panel]]] = {
    "boundary": _Drawing.by_parameter, "grid": _Drawing.by_scheme, "steps": _Drawing.whole,
    "moments": lambda drawing: drawing.by("component", "E |Y{:.0f}|²"),
    "expect": lambda drawing: drawing.by("name", "{}"), "verify": _Drawing.by_sample,
    "simulate": _Drawing.by_state, "converge": lambda drawing: drawing.by("kind", "{} error")}


def draw(command: str, table: Table, window: Table, axes: Any, chosen: Optional[int]) -> None:
    if command not in PANELS:
        raise InputError("this result has no figure")
    drawing = _Drawing(table, window)
    panels, places = PANELS[command](drawing), list(np.ravel(axes))
    if not all(hasattr(ax, "plot") for ax in places):
        raise InputError("ax: give matplotlib's axes, or an array of them")
    if chosen is not None and chosen not in range(len(panels)):
        raise InputError(f"there is no panel {chosen}: the figure has {len(panels)}, from 0")
    if chosen is None and len(places) < len(panels):
        warn(f"the figure has {len(panels)} panels, and only the first {len(places)} got axes; "
             "give as many axes, or choose with panel=")
    for ax, panel in zip(places, panels if chosen is None else [panels[chosen]]):
        getattr(drawing, command)(ax, panel)
        if panel.title:
            ax.set_title(panel.title)
        if ax.get_legend_handles_labels()[0]:
            ax.legend(fontsize="small")
