from solver import AlphaFair, Scenario, UniformPrice, UniformTraffic


def paper(alpha=1.0, money=1.0, **changes):
    """The paper's scenario, with all money multiplied by `money`."""
    terms = {
        "traffic": UniformTraffic(0, 16),
        "on_demand_price": UniformPrice(0.8 * money, 1.8 * money),
        "reservation_price": money,
        "scale": 5 * money,
        "utility": AlphaFair(alpha),
    }
    return Scenario(**terms | changes)
