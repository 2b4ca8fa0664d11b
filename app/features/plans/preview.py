"""What a plan would read from its files, without planning."""

from collections.abc import Mapping

from app.features.plans.inputs import read_files
from app.features.plans.options import PreviewOptions
from app.features.plans.results import CellPreview, PlanPreview
from app.features.plans.wording import iso_time

_CELLS_SHOWN = 20


def preview(options: PreviewOptions, uploads: Mapping[str, bytes]) -> PlanPreview:
    files = read_files(options, uploads.get)
    network, traffic = files.network, files.traffic
    first, last = (iso_time(int(second)) for second in (network.second.min(), network.second.max()))
    cells = [
        CellPreview(
            cell=name,
            samples=samples.load.size,
            mean_users=None if options.is_demand else samples.load.mean(),
            max_users=None if options.is_demand else samples.load.max(),
            mean_value=samples.load.mean(),
            max_value=samples.load.max(),
        )
        for name, samples in zip(traffic.cells[:_CELLS_SHOWN], network.by_cell(), strict=False)
    ]
    return PlanPreview(
        **dict(files.report(options)),
        cell_count=len(traffic.cells),
        cells=cells,
        first_time=first if traffic.has_dates else first.partition("T")[2],
        last_time=last if traffic.has_dates else last.partition("T")[2],
        interval_s=traffic.interval_s,
        holdout_days=network.default_holdout_days(),
    )
