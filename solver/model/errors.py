"""What the solver raises in place of an answer."""


class SolverError(Exception):
    """A question with no trustworthy answer: what is at fault, why, and what to do about it.

    Attributes
    ----------
    field : str
        The argument at fault, as Python names it.
    cause, remedy : str
        A sentence each. An argument whose name could be read as a plain word is in backticks.
    """

    def __init__(self, field: str, cause: str, remedy: str) -> None:
        super().__init__(field, cause, remedy)
        self.field = field
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.field}: {self.cause} {self.remedy}"


class InputError(SolverError, ValueError):
    """The input is out of range, or the problem is ill-posed."""


class UnboundedError(InputError):
    """More sub-channels are always better, so there is no optimum."""


class SmallBudgetError(InputError):
    """Even the least service costs `least_spend`, which is above the budget."""

    def __init__(self, least_spend: float) -> None:
        cause = f"Giving waiting users any service at all costs {least_spend:.6g}."
        super().__init__("budget", cause, "Raise the budget to at least that.")
        self.args = (least_spend,)
        self.least_spend = least_spend


class ConvergenceError(SolverError, ArithmeticError):
    """An iteration stopped short of its tolerance."""


class RateFloorError(InputError):
    """The users' guaranteed rates need more sub-channels than there are."""

    def __init__(self, subchannels: int, required_subchannels: int) -> None:
        super().__init__(
            "subchannels",
            f"The users' min_rate_bps cannot all be met with {subchannels} sub-channels.",
            f"Use at least {required_subchannels} sub-channels, or lower the floors.",
        )
        self.args = (subchannels, required_subchannels)
        self.required_subchannels = required_subchannels
