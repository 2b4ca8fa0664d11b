"""Example reservation requests."""

from typing import Any

PAPER_SCENARIO: dict[str, Any] = {
    "utility": {"alpha": 1, "scale": 5},
    "traffic": {"kind": "uniform", "low": 0, "high": 16},
    "on_demand_price": {"kind": "uniform", "low": 0.8, "high": 1.8},
    "reservation_price": 1,
}

PRB_DEMAND: dict[str, Any] = {
    "demand": {"kind": "negative_binomial", "mean": 40, "std": 15},
    "capacity": 106,
    "price_per": "hour",
    "currency": "EUR",
    "reservation_price": 0.02,
    "on_demand_price": {"kind": "uniform", "low": 0.03, "high": 0.05},
}

EXAMPLES: dict[str, dict[str, Any]] = {
    "PRBs at least cost": PRB_DEMAND,
    "PRBs within a monthly budget": PRB_DEMAND | {"monthly_budget": 650},
    "Active users within a monthly budget": {
        **{name: term for name, term in PRB_DEMAND.items() if name != "demand"},
        "traffic": {"kind": "poisson", "mean": 8},
        "monthly_budget": 650,
    },
    "The paper scenario": PAPER_SCENARIO,
    "SGD": PAPER_SCENARIO | {"utility": {"alpha": 0.8, "scale": 5}, "method": "sgd"},
    "From a budget": PAPER_SCENARIO | {"utility": {"alpha": 0.8}, "budget": 60},
    "Adding to a contract": PAPER_SCENARIO | {"held": 10, "evaluate": [10, 40]},
    "The log1p utility": PAPER_SCENARIO | {"utility": {"kind": "log1p", "scale": 5}},
    "Price and load together": {
        "utility": {"scale": 5},
        "observations": [
            {"user_count": 2, "price": 0.8},
            {"user_count": 7, "price": 1.2, "weight": 2},
            {"user_count": 15, "price": 1.9},
        ],
        "reservation_price": 1,
    },
    "Measured SNRs and supply limits": {
        "cell": {"snr_db_samples": [-4, 1, 3.5, 7, 9, 12, 16, 23]},
        "utility": {"alpha": 2, "scale": 50},
        "traffic": {"kind": "poisson", "mean": 12},
        "on_demand_price": {"kind": "lognormal", "mean": 1.4, "std": 0.5},
        "reservation_price": 1,
        "capacity": 106,
        "max_on_demand": 20,
    },
}
