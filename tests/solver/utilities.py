from solver import AlphaFair
from solver.model.utility import Utility


class Disguised(Utility):
    """Alpha-fair, but sent down the path for utilities that do not scale."""

    def __init__(self, alpha):
        super().__init__()
        self.inner = AlphaFair(alpha)

    def value(self, rate):
        return self.inner.value(rate)

    def log_slope(self, rate):
        return self.inner.log_slope(rate)

    def elasticity(self, rate):
        return self.inner.elasticity(rate)

    def rate_at(self, log_slope):
        return self.inner.rate_at(log_slope)
