"""An LTE or NR carrier, and how many physical resource blocks (PRBs) it has."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.schemas.base import Schema
from app.schemas.errors import ProblemError

MAX_PRBS = 275  # maxNrofPhysicalResourceBlocks of TS 38.331
_SUBCARRIERS_PER_PRB = 12

ANY_CASE = BeforeValidator(lambda name: name.lower() if isinstance(name, str) else name)
Technology = Annotated[Literal["lte", "nr"], ANY_CASE]

# PRBs by bandwidth in MHz. LTE: 3GPP TS 36.104, table 5.6-1.
LTE: dict[float, int] = {1.4: 6, 3: 15, 5: 25, 10: 50, 15: 75, 20: 100}

# The same for NR, by frequency range and spacing in kHz: TS 38.104 and 38.101-2, clause 5.3.2.
NR: dict[tuple[str, int], dict[float, int]] = {
    ("FR1", 15): {
        3: 15, 5: 25, 10: 52, 15: 79, 20: 106, 25: 133, 30: 160, 35: 188, 40: 216, 45: 242, 50: 270,
    },
    ("FR1", 30): {
        5: 11, 10: 24, 15: 38, 20: 51, 25: 65, 30: 78, 35: 92, 40: 106, 45: 119, 50: 133,
        60: 162, 70: 189, 80: 217, 90: 245, 100: 273,
    },
    ("FR1", 60): {
        10: 11, 15: 18, 20: 24, 25: 31, 30: 38, 35: 44, 40: 51, 45: 58, 50: 65,
        60: 79, 70: 93, 80: 107, 90: 121, 100: 135,
    },
    ("FR2", 60): {50: 66, 100: 132, 200: 264},
    ("FR2", 120): {50: 32, 100: 66, 200: 132, 400: 264},
    ("FR2", 480): {400: 66, 800: 124, 1600: 248},
    ("FR2", 960): {400: 33, 800: 62, 1600: 124, 2000: 148},
}  # fmt: skip


class Carrier(Schema):
    """Either `prbs`, or `technology` with `bandwidth_mhz` and, for NR, the spacing."""

    prbs: int | None = Field(
        default=None, ge=1, le=MAX_PRBS, description="Physical resource blocks on the carrier."
    )
    technology: Technology | None = Field(
        default=None, description="Radio standard. A spacing without it means NR."
    )
    bandwidth_mhz: float | None = Field(default=None, gt=0, description="Channel bandwidth, MHz.")
    subcarrier_spacing_khz: Literal[15, 30, 60, 120, 480, 960] | None = Field(
        default=None, description="Subcarrier spacing, kHz. Required for NR; 15 for LTE."
    )
    frequency_range: Literal["FR1", "FR2"] | None = Field(
        default=None, description="NR frequency range. Needed for 50 and 100 MHz at 60 kHz only."
    )

    def prb_count(self) -> int:
        spacing = self.subcarrier_spacing_khz
        if self.prbs is not None and self.bandwidth_mhz is None:
            return self.prbs
        if self.prbs is not None or self.bandwidth_mhz is None or not (self.technology or spacing):
            raise ProblemError(
                "carrier",
                "The carrier must be described once.",
                "Give either `prbs`, or `technology` with `bandwidth_mhz`.",
            )
        if self.technology == "lte":
            if spacing not in (None, 15):
                raise ProblemError(
                    "carrier.subcarrier_spacing_khz", "LTE's spacing is 15 kHz.", "Leave it out."
                )
            return _lte_prbs(self.bandwidth_mhz)
        if spacing is None:
            raise ProblemError(
                "carrier.subcarrier_spacing_khz",
                "An NR carrier's PRB count depends on its spacing.",
                "Give the spacing in kHz.",
            )
        return _nr_prbs(self.bandwidth_mhz, spacing, self.frequency_range)

    @property
    def prb_bandwidth_hz(self) -> float:
        return _SUBCARRIERS_PER_PRB * 1000.0 * (self.subcarrier_spacing_khz or 15)


def _lte_prbs(bandwidth_mhz: float) -> int:
    if bandwidth_mhz not in LTE:
        raise _no_such_bandwidth(f"LTE has no {bandwidth_mhz:g} MHz carrier.", LTE)
    return LTE[bandwidth_mhz]


def _nr_prbs(bandwidth_mhz: float, spacing_khz: int, frequency_range: str | None) -> int:
    tables = [
        table
        for (in_range, spacing), table in NR.items()
        if spacing == spacing_khz and frequency_range in (None, in_range)
    ]
    if not tables:
        raise ProblemError(
            "carrier.subcarrier_spacing_khz",
            f"{frequency_range} has no spacing of {spacing_khz} kHz.",
            "Correct the spacing or `frequency_range`.",
        )
    found = [table[bandwidth_mhz] for table in tables if bandwidth_mhz in table]
    if not found:
        raise _no_such_bandwidth(
            f"NR has no {bandwidth_mhz:g} MHz carrier at {spacing_khz} kHz spacing.",
            {bandwidth for table in tables for bandwidth in table},
        )
    if len(found) > 1:
        raise ProblemError(
            "carrier.frequency_range",
            f"This carrier has {found[0]} PRBs in FR1 and {found[1]} in FR2.",
            "Say which it is.",
            candidates=["FR1", "FR2"],
        )
    return found[0]


def _no_such_bandwidth(cause: str, bandwidths: Iterable[float]) -> ProblemError:
    choices = [f"{bandwidth:g}" for bandwidth in sorted(bandwidths)]
    remedy = f"Use one of {', '.join(choices)}, or give `prbs`."
    return ProblemError("carrier.bandwidth_mhz", cause, remedy, candidates=choices)
