import pickle
from pathlib import Path

import distmhd


def test_what_the_first_release_pickled_still_opens():
    stored = Path(__file__).with_name("release-0.1.0.pickle").read_bytes()
    formula, distribution, count, forecast, decision, pair, picks = pickle.loads(stored)
    assert distmhd.solve(formula).polynomial == distribution.polynomial == [2, 0, 0, 2]
    assert (formula.origin.format, formula.describe(1)) == ("options", "a")
    assert (count.solutions, forecast.method, decision.satisfiable) == (2, "auto", True)
    assert pair.to_json()["max_distance"] == picks.to_json()["min_distance"] == 3
