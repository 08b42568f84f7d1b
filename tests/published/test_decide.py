"""The three decision methods against brute force."""

import random
import tracemalloc
from collections import Counter

import pytest

from distmhd import published
from distmhd.formula import Formula
from distmhd.published.clauses import exactly
from distmhd.published.instance import Instance
from distmhd.published.matching import values_by_matching
from tests import oracle
from tests.published.formulas import check_decide, formula_of, models, random_formula

CLASSES = [
    ("bonnet-paschos", 1, 3),
    *((method, j, 2 * j + 3) for method in ("hoi-stephan", "split-and-list") for j in (1, 2, 3, 4)),
]


@pytest.mark.parametrize(("method", "largest_j", "longest"), CLASSES)
def test_agrees_with_brute_force(method, largest_j, longest):
    answers = Counter(
        check_decide(random_formula(seed, largest_j, longest), method)["satisfiable"] for seed in range(250)
    )
    assert min(answers[0], answers[1]) >= 25


@pytest.mark.parametrize(("j", "length", "clauses"), [(1, 3, 14), (2, 5, 11), (2, 6, 11), (3, 7, 10), (4, 9, 9)])
def test_methods_agree_on_larger_formulas_near_the_threshold(j, length, clauses):
    rng = random.Random(length)
    answers = set()
    for _ in range(16):
        picks = (rng.sample(range(1, 23), length) for _ in range(clauses + rng.randint(-1, 6)))
        formula = formula_of([(j, [-x if rng.random() < 0.2 else x for x in pick]) for pick in picks], 22)
        methods = published.DECIDE_METHODS if j == 1 else ("hoi-stephan", "split-and-list")
        solutions = [published.decide(formula, method, 1 << 26, Counter()) for method in methods]
        assert all(oracle.satisfies(formula.constraints, found) for found in solutions if found is not None)
        assert len({found is None for found in solutions}) == 1
        answers.add(solutions[0] is None)
    assert answers == {False, True}


def test_matching_agrees_with_brute_force():
    rng = random.Random(0)
    answers = Counter()
    for _ in range(400):
        rows = [[] for _ in range(rng.randint(2, 6))]
        variables = range(1, rng.randint(4, 11))
        for x in variables:
            for row in rng.sample(rows, rng.choice([1, 2, 2, 2, 2])):
                row.append(rng.choice((x, x, -x)))
        clauses = [exactly(rng.choice([1, 1, 2, 3]), *row) for row in rows if row]
        kept, wanted = models(values_by_matching(Instance(clauses)), variables), models(clauses, variables)
        assert kept <= wanted
        assert len(kept) == bool(wanted)
        answers[len(kept)] += 1
    assert min(answers[0], answers[1]) >= 50


@pytest.mark.parametrize(("j", "name"), [(1, "G2XSAT"), (2, "G2XSAT"), (3, "G3XSAT"), (4, "G4XSAT")])
def test_the_largest_j_chooses_the_algorithm(j, name):
    counters = check_decide(formula_of([(1, [1, 2, 3]), (j, range(1, 9))]), "hoi-stephan")
    assert [key for key in counters if key.endswith("XSAT")] == [name]


@pytest.mark.parametrize("method", published.DECIDE_METHODS)
def test_a_repeated_literal_counts_twice(method):
    assert published.decide(Formula([[1, 1, 2]]), method, 1 << 20, Counter()) == {2}
    assert published.decide(Formula([[1, 1]]), method, 1 << 20, Counter()) is None


def test_lemma_2_keeps_the_solution_that_the_paper_loses():
    fired = Counter()
    formula = Formula([[1, 2, 3], [-1, 4], [4, 2, 5], [3, 5, 6]])  # 3 = 5 in each solution, so both are false.
    solution = published.decide(formula, "bonnet-paschos", 0, fired)
    assert fired["lemma 2: 3-clauses that share a literal"]
    assert solution in oracle.solutions(formula)


@pytest.mark.parametrize("memory", [0, 1000])
def test_split_and_list_agrees_with_brute_force_in_little_memory(memory):
    runs = [check_decide(random_formula(seed, 3, 9), "split-and-list", memory) for seed in range(120)]
    assert max(counters["step 3: databases"] for counters in runs) > 1
    assert {"step 2: listed", "step 3: discarded", "step 4: looked up"} <= set().union(*runs)


def test_split_and_list_stays_within_its_memory():
    # The second clause has no solution with the third, and the others make the listed vectors many and distinct.
    rng = random.Random(0)
    clauses = [(4, range(1, 10)), (4, range(10, 19)), (3, range(19, 26)), (4, range(19, 26))]
    formula = formula_of(clauses + [(4, [*rng.sample(range(1, 15), 4), *range(20, 26)]) for _ in range(14)])

    def peak(memory):
        tracemalloc.start()
        try:
            assert published.decide(formula, "split-and-list", memory, Counter()) is None
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    published.decide(Formula([[1]]), "split-and-list", 0, Counter())  # Imports are not part of the peak.
    assert peak(150_000) < 150_000 < peak(1 << 30)
