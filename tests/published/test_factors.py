import random
from collections import Counter
from math import ceil, comb

import pytest

from distmhd.published.bonnet_paschos import ALGORITHM
from distmhd.published.branching import Branch
from distmhd.published.clauses import exactly
from distmhd.published.instance import Instance
from distmhd.published.split_and_list import listed_share
from tests.published import factors


def rounded_up(factor):
    return ceil(factor * 10_000) / 10_000


def tau(*vector):
    return factors.root_of(lambda base: sum(base**-removed for removed in vector))


@pytest.mark.parametrize(("i", "bound"), [(2, 1.3674), (3, 1.5687), (4, 1.6545)])
def test_the_worst_rule_has_exactly_the_published_bound(i, bound):
    assert rounded_up(max(worst.followed for worst in factors.worst_factors(i).values())) == bound


@pytest.mark.parametrize(
    ("i", "clause", "vector"),
    [
        (2, exactly(1, 1, 2, 3, 4), (2 * 0.8039 + 0.6078, 2 * 0.8039 + 0.6078)),
        (2, exactly(2, 1, 2, 3, 4), (2, 3)),
        (2, exactly(2, 1, 1, 2, 3, 4), (4, 1 + 3 * 0.1961)),
        (3, exactly(1, 1, 2, 3), (3 * 0.6985 - 1, 3 * 0.6985)),
        (4, exactly(4, *range(1, 12)), (2 + 9 * 0.1624, 1 + 9 * 0.0588, 2)),
    ],
)
def test_computed_factors_agree_with_vectors_worked_from_the_prose(i, clause, vector):
    assert factors.factor(i, [clause], 0)[1] == pytest.approx(tau(*vector), abs=1e-6)


def test_the_docs_give_the_computed_factors(request):
    page = (request.config.rootpath / "docs" / "published.md").read_text(encoding="utf-8")
    for row in factors.table_rows():
        assert row in page


@pytest.mark.parametrize(("j", "bound"), [(2, 1.3188), (3, 1.3407), (4, 1.3536)])
def test_the_split_gives_the_published_bound(j, bound):
    alpha = listed_share(j)
    costliest = max(comb(k, h) ** (1 / k) for h in range(1, j + 1) for k in range(h, 100))
    assert costliest**alpha == pytest.approx(2 ** (1 - alpha))
    assert 2 ** (1 - alpha) == pytest.approx(bound, abs=2e-4)


def test_bonnet_paschos_branchings_stay_within_the_bound():
    rng = random.Random(0)
    worst = {}
    for _ in range(4000):
        n, negative, short = rng.randint(6, 16), rng.choice([0, 0, 0.1]), rng.choice([0, 0, 0.3])
        picks = (rng.sample(range(1, n + 1), 2 if rng.random() < short else 3) for _ in range(rng.randint(3, n)))
        instance = Instance(exactly(1, *(-x if rng.random() < negative else x for x in pick)) for pick in picks)
        if not ALGORITHM.enter(instance, Branch(), Counter()) or not instance.clauses:
            continue
        move, mark, before = ALGORITHM.choose(instance, None), instance.mark(), len(instance.occurs)
        vector = []
        for branch in move.branches:
            if ALGORITHM.enter(instance, branch, Counter()):
                vector.append(before - len(instance.occurs))
            instance.undo(mark)
        if len(vector) > 1:
            worst[move.name] = max(worst.get(move.name, 1), tau(*vector))
    assert len(worst) >= 8
    assert max(worst.values()) <= 1.260, worst
