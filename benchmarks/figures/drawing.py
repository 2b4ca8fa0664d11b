"""The five figures."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.figures import claims
from benchmarks.figures.results import PRICE_MEANS, TRAFFIC_MEANS, Curves, Results

_BLUE, _ORANGE, _GREEN = "#0072b2", "#d55e00", "#009e73"  # Distinct with colour blindness too.
_PRICE_AXIS = "Coefficient of variation of the on-demand price"
_TRAFFIC_AXIS = "Coefficient of variation of the number of users"
_DECISIONS = {
    "Reservation (sub-channels)": claims.reserved,
    "Mean on-demand request (sub-channels)": claims.on_demand,
}
_TOTALS = {
    "Mean total (sub-channels)": claims.total,
    "Cost per sub-channel (reservation price = 1)": claims.unit_cost,
}


def draw(results: Results, folder: Path) -> Iterator[Path]:
    figures = {
        "sgd-convergence": _convergence(results),
        "price-variation": _variation(results.price, _DECISIONS, _PRICE_AXIS, "mean price"),
        "totals-and-unit-cost": _variation(results.price, _TOTALS, _PRICE_AXIS, "mean price"),
        "traffic-variation": _variation(results.traffic, _DECISIONS, _TRAFFIC_AXIS, "mean users"),
        "one-stage-comparison": _comparison(results),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        path = folder / f"{name}.png"
        figure.savefig(path, dpi=90, metadata={"Software": None})
        yield path


def _panels(rows: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(10, 3.9 * rows), layout="constrained")
    panels = list(figure.subplots(rows, 2).flat)
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="0.92")
    return figure, panels


def _legend(figure: Figure, panel: Axes) -> None:
    handles, labels = panel.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)


def _convergence(results: Results) -> Figure:
    figure, panels = _panels()
    for panel, (alpha, run) in zip(panels, results.sgd.items(), strict=True):
        for trace, name, label, colour, style in (
            (run.paper.trace, "reserved", "Paper's step: iterate", _BLUE, "-"),
            (run.paper.trace, "average", "Paper's step: average", _BLUE, "--"),
            (run.adaptive.trace, "reserved", "Adaptive step (16 sessions each)", _ORANGE, "-"),
        ):
            steps, values = zip(*((p.iteration, getattr(p, name)) for p in trace), strict=True)
            panel.semilogx(steps, values, style, color=colour, label=label)
        panel.axhline(run.optimum, color="black", linestyle=":", label="Optimum")
        panel.set(title=f"alpha {alpha:g}", xlabel="Step", ylabel="Reservation (sub-channels)")
    _legend(figure, panels[0])
    return figure


def _variation(curves: Curves, measures: dict[str, claims.Measure], axis: str, mean: str) -> Figure:
    figure, panels = _panels()
    lower_mean = min(key[1] for key in curves)
    for panel, (title, measure) in zip(panels, measures.items(), strict=True):
        for (alpha, level), curve in curves.items():
            panel.plot(
                [point.value for point in curve],
                [measure(point) for point in curve],
                "o-" if level == lower_mean else "s--",
                color=_BLUE if alpha == 1 else _ORANGE,
                markersize=3.5,
                label=f"alpha {alpha:g}, {mean} {level:g}",
            )
        panel.set(title=title, xlabel=axis)
    _legend(figure, panels[0])
    return figure


def _comparison(results: Results) -> Figure:
    figure, panels = _panels(rows=2)
    price, users = PRICE_MEANS[1], TRAFFIC_MEANS[0]
    for row, alpha in enumerate(results.sgd):
        sweeps = (
            (results.price[alpha, price], f"mean price {price:g}", _PRICE_AXIS),
            (results.traffic[alpha, users], f"mean users {users}", _TRAFFIC_AXIS),
        )
        for panel, (curve, title, axis) in zip(panels[2 * row :], sweeps, strict=False):
            for name, label, colour, style in (
                ("surplus", "Two-stage", _GREEN, "o-"),
                ("reservation_only_surplus", "Reservation only", _BLUE, "s--"),
                ("on_demand_only_surplus", "On demand only", _ORANGE, "^:"),
            ):
                cvs, surpluses = zip(*((p.value, getattr(p, name)) for p in curve), strict=True)
                panel.plot(cvs, surpluses, style, color=colour, markersize=3.5, label=label)
            panel.set(title=f"alpha {alpha:g}, {title}", xlabel=axis, ylabel="Surplus per session")
    _legend(figure, panels[0])
    return figure
