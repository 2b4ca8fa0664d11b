"""How the page reads what is typed, and words what the server says."""

import pytest

from app.features.reservations.examples import PAPER_SCENARIO

CALL = """async ([module, name, texts]) => {
    const call = (await import(`./static/web/${module}.js`))[name];
    return texts.map((text) => {
        try { return call(text); }
        catch (error) { if (error.fault) return null; throw error; }
    });
}"""


@pytest.fixture
def results_of(visit):
    """Of one of the page's functions, for each text; None where it refuses."""
    page = visit("plan")
    return lambda module, name, texts: dict(
        zip(texts, page.evaluate(CALL, [module, name, list(texts)]), strict=True)
    )


def test_typed_numbers_are_read_or_refused_but_never_guessed(results_of):
    a_range = {"kind": "uniform", "low": 0.03, "high": 0.05}
    cases = {
        "number": {"0,8": 0.8, "0,125": 0.125, "\N{MINUS SIGN}6": -6, "2E-3": 0.002}
        | dict.fromkeys(["1,250", "1,000.5", "1.000,5", "1 000", "0x10", "1e999", "5 €"]),
        "whole": {"1e3": 1000, "2.5": None, "9007199254740993": None},
        "list": {"4, 7": [4, 7], "4,7,9": [4, 7, 9], "0.5,2": [0.5, 2], "0,5\n1,5": [0.5, 1.5]}
        | dict.fromkeys(["4,7", "1,000,000", "1,,2", "1,2,3 4"]),
        "observations": {"7,2": [{"user_count": 7, "price": 2}], "7,1,2": None, "7": None},
        "sum": dict.fromkeys(["20000", "20,000", "20 000", "20'000", "2e4"], 20_000)
        | {"1,200.50": 1200.5, "1 200,50": 1200.5, "12,5": 12.5, "0.125": 0.125}
        | dict.fromkeys(["20.000", "1.200,50", "20 00", "20k"]),
        "share": {"80": 0.8, "7 %": 0.07, "0.5%": 0.005, "0.8": None, "1": None, "120": None},
        "megabits": {"1.1": 1_100_000},
        "priceOrRange": {"2e-3": {"kind": "constant", "value": 0.002}, "1 to": None}
        | {"0,03 to 0,05": a_range, "3e-2-5e-2": a_range},
    }
    for name, wanted in cases.items():
        assert results_of("forms/parsing", name, wanted) == wanted


def test_the_servers_sentences_use_the_forms_labels(results_of):
    wanted = {
        "Set `monthly_budget` or `scale`.": "Set “Monthly budget” or “Scale”.",
        "Give max_on_demand.": "Give “Most on demand”.",
        "Set `measure` to prb_utilisation.": "Set “Plan from” to “PRB utilisation”.",
        "Set `measure` to `prbs`.": "Set “Plan from” to “PRBs used”.",
        "See `price_file.columns.time`.": "See “Time column”.",
        "See `user_mix[2].demand_bps`.": "See “Wants”.",
        "Try `some.spare_prbs`.": "Try “Spare PRBs”.",
        "Sub-channels are whole: 1 sub-channel.": "PRBs are whole: 1 PRB.",
    }
    users_own = ['No column "max_on_demand" or "`held`".', "Cells: north_1, my_cell, a.price."]
    wanted |= {text: text for text in users_own}
    assert results_of("labels", "inWords", wanted) == wanted
    # A fault's path may end in a user's own text.
    labels = {"cell_terms.Main St.": "Main St", "columns..": "Columns", ".": "."}
    assert results_of("labels", "labelOf", labels) == labels


def test_the_solvers_refusals_name_the_fields_beside_the_one_at_fault(visit, api):
    backwards = {"kind": "uniform", "low": 10, "high": 5}
    bursty = {"kind": "negative_binomial", "mean": 9, "std": 1}
    half = {"cell": {"radio": {"technology": "nr"}}, "user_mix": [{"share": 0.5}]}
    cases = [
        ({"on_demand_price": backwards}, "“Lowest price” (10) is above “Highest price” (5)."),
        ({"traffic": backwards}, "Lower “Fewest users”, or raise “Most users”."),
        ({"traffic": None, "utility": None, "demand": backwards}, "raise “Most PRBs”."),
        ({"traffic": bursty}, "Give “Their std. deviation” above 3,"),
        ({"held": 9, "capacity": 5}, "raise “Carrier\N{RIGHT SINGLE QUOTATION MARK}s PRBs”."),
        ({"reservation_price": 0}, "limit: “Carrier"),
        ({"cell": {"edge_snr_db": 100}}, "Raise “Nearest distance”,"),
        (half, "50%. Make them add up to 100%."),
        (
            {"method": "sgd", "utility": {"kind": "log1p", "scale": 5}},
            "other than “Alpha-fair”. Set “Method” to “Direct”.",
        ),
    ]
    page = visit("plan")
    for change, words in cases:
        faults = api.post("/v1/reservations", json=PAPER_SCENARIO | change).json()["errors"]
        assert words in page.evaluate(CALL, ["labels", "faultText", faults])[0]
