"""k solutions whose least distance is as great as possible: a set from below and a bound from above."""

import random
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, islice, product
from math import comb, prod

from distmhd.apart import packing, relaxation
from distmhd.apart.clique import far_cliques
from distmhd.apart.different import different_solutions
from distmhd.apart.responses import LocalSearch, bundled
from distmhd.apart.whole import WholePair
from distmhd.errors import RunError
from distmhd.pulse import beat
from distmhd.run.settings import Settings
from distmhd.space import Budget, Component, Simplified, Space, Use, bits_of, cpsat, multipliers

MOST_LISTED = 12_000
"""The clique search compares all pairs in Python, which takes about five seconds for this many solutions."""
MOST_CP_SAT_TERMS = 60_000
"""Pairs times variables. Past this, CP-SAT is slow to build, to start and to stop, and proves nothing."""
FIRST_TURN_SECONDS = 0.02
CP_SAT_TURN_SECONDS = 0.5
MULTIPLIER_STEPS = 80
PICK_BYTES = 32
"""About what a variable takes in a pick, as a set that is checked and as a list that is shown."""

Pick = Sequence[int]
"""A solution for each component, and then for each free variable."""


class SetSearch:
    """No k solutions have a least distance above `upper`, and `picks` are different ones with that of `lower`."""

    def __init__(self, simplified: Simplified, spaces: list[Space], k: int, settings: Settings) -> None:
        self.k, self.methods = k, set[str]()
        self._simplified, self._budget = simplified, Budget.of(settings)
        self._pair = WholePair(simplified, spaces, settings)
        free = {distance: Space(Component((), (distance,)), self._budget) for distance in set(simplified.free.values())}
        for space in free.values():
            space.listed = bytes(8) + (1).to_bytes(8, "little")
            space.any_solution()
        self._spaces = [*spaces, *map(free.__getitem__, simplified.free.values())]
        self._places: dict[Space, list[int]] = defaultdict(list)
        for place, space in enumerate(self._spaces):
            self._places[space].append(place)
        self.picks: list[Pick] = [[space.solution for space in self._spaces]]
        self.lower, self.upper, self._step = 0, self._pair.upper, 1
        self.complete = False
        """The picks are k, or all the solutions that there are."""
        self._totals: dict[Space, int] = {}
        """For each component, a bound on the sum of the distances among k of its solutions."""
        self._tightened: set[Space] = set()
        self._relaxed: set[Space] = set()

    def solutions(self) -> list[frozenset[int]]:
        """The true variables of each pick, helpers included."""
        simplified, first_free = self._simplified, len(self._simplified.components)
        true_free = ([x for x, true in zip(simplified.free, p[first_free:], strict=True) if true] for p in self.picks)
        return [simplified.whole(pick[:first_free], true) for pick, true in zip(self.picks, true_free, strict=True)]

    def run(self) -> None:
        self._start()
        if len(self.picks) < max(self.k, 2) or not self._is_open:
            self.upper = self.lower
        elif self.k == 2:
            self._find_pair()
        else:
            self._find_set()

    @property
    def _is_open(self) -> bool:
        return self.lower < self.upper

    def _limit(self, upper: int) -> None:
        self.upper = max(self.lower, min(self.upper, upper) // self._step * self._step)

    def _offer(self, picks: list[Pick], least: int) -> None:
        """Only a positive distance can be better than the first picks, so these are different too."""
        if least > self.lower:
            self.picks, self.lower = picks, least

    def _start(self) -> None:
        """Any k different solutions, from as few components as it takes."""
        first = self.picks[0]
        choices: dict[int, list[int]] = {}
        for place in sorted(range(len(first)), key=lambda place: not self._spaces[place].is_explicit):
            if (wanted := -(-self.k // prod(len(c) for c in choices.values()))) == 1:
                break
            components = self._simplified.components
            shown = components[place].shown_bits if place < len(components) else 1
            if len(found := different_solutions(self._spaces[place], wanted, shown)) > 1:
                choices[place] = found
        size = min(self.k, prod(map(len, choices.values())))
        if PICK_BYTES * size * len(self._simplified.meaning) > max(self._budget.memory, 1 << 26):
            raise RunError(f"{size:,} solutions of this formula do not fit the memory; lower k, or raise --memory")
        picks: list[Pick] = []
        for chosen in islice(product(*choices.values()), self.k):
            beat()
            picks.append(pick := list(first))
            for place, solution in zip(choices, chosen, strict=True):
                pick[place] = solution
        self.lower, self.picks, self.complete = self._least(picks, list(choices)), picks, True

    def _words(self, picks: Sequence[Pick | Mapping[int, int]], places: Sequence[int]) -> list[int]:
        """The picks as bit sets in which a variable has a bit for each unit of its distance."""
        words = [0] * len(picks)
        for place in places:
            component, spelled = self._spaces[place].component, {}
            for solution in {pick[place] for pick in picks}:
                beat()
                values = zip(component.values(solution), component.distances, strict=True)
                spelled[solution] = bits_of(b"".join(bytes([value]) * distance for value, distance in values))
            width = sum(component.distances)
            words = [word << width | spelled[pick[place]] for word, pick in zip(words, picks, strict=True)]
        return words

    def _least(self, picks: Sequence[Pick], places: Sequence[int]) -> int:
        words, nearest = self._words(picks, places), []
        for i, word in enumerate(words[1:], 1):
            beat()
            nearest.append(min((word ^ other).bit_count() for other in words[:i]))
        return min(nearest, default=0)

    def _find_pair(self) -> None:
        try:
            self._pair.run()
        finally:
            pairs = [self._pair.searches[component].pair for component in self._simplified.components]
            pairs += [(0, 1)] * len(self._simplified.free)
            self._offer(list(zip(*pairs, strict=True)), self._pair.lower)
            self._limit(self._pair.upper)
            self.methods.update(self._pair.stats()["kernels"])

    def _find_set(self) -> None:
        """The methods take turns by the clock, since a good set by the timeout matters more than a repeatable one."""
        if all(packing.distances_are_even(space.component) for space in self._places):
            self._step = 2
        self._totals = {space: packing.total_distance_bound(space.component, self.k) for space in self._places}
        self._limit_by_totals()
        improving, cliques = self._improve(), None
        seconds = FIRST_TURN_SECONDS
        while self._is_open:
            self._take_turn(improving, seconds)
            if self._is_open:
                self._pair.run(longest_turn=min(seconds, CP_SAT_TURN_SECONDS))
                self._limit(self._pair.upper)
            for space in self._places:
                if self._is_open and space.component.constraints:
                    self._tighten(space, seconds / len(self._places))
            self._limit_by_totals()
            if cliques is None and self._is_open and self._is_listed():
                cliques = self._search_cliques()
            if cliques is not None:
                self._take_turn(cliques, 2 * seconds)
            elif self._is_open and seconds >= CP_SAT_TURN_SECONDS:
                self._ask_cp_sat(2 * seconds)
            seconds *= 3

    def _take_turn(self, steps: Iterator[None], seconds: float) -> None:
        end = time.monotonic() + seconds
        while self._is_open and time.monotonic() < end:
            beat()
            next(steps, None)

    def _tighten(self, space: Space, seconds: float) -> None:
        """Try for a list or a circuit, which give exact responses and a bound. Until then the relaxation gives one."""
        beat()
        total = self._totals[space]
        if space.take_turn(seconds / 6, Use(most=MOST_LISTED)):
            if space not in self._tightened and not space.is_long:
                self._tightened.add(space)
                total = multipliers.tighten(space, MULTIPLIER_STEPS, k=self.k).distance
        elif space not in self._relaxed and seconds > 3 * FIRST_TURN_SECONDS:
            self._relaxed.add(space)
            total = relaxation.total_distance_bound(space.component, self.k)
        self._totals[space] = min(self._totals[space], total)

    def _limit_by_totals(self) -> None:
        """Plotkin's argument: the least distance is at most the mean."""
        total = sum(self._totals[space] * len(places) for space, places in self._places.items())
        self._limit(total // comb(self.k, 2))

    def _improve(self) -> Iterator[None]:
        self.methods.add("search")
        rng = random.Random(0)
        blocks = [
            block
            for space, places in self._places.items()
            if any(space.component.distances)
            for block in bundled(space, places, self.k)
        ]
        blocks.sort(key=lambda block: -len(block.places) * sum(block.space.component.distances))
        while True:
            start, stalled = self.picks, 0
            search = LocalSearch(blocks, [[pick[block.places[0]] for pick in start] for block in blocks])
            while self.picks is start:  # Until another method has found better picks to go on from.
                target = self.lower + self._step if 2 * search.least > self.lower and rng.random() < 0.5 else self.upper
                try:
                    stalled = 0 if search.sweep(target) else stalled + 1
                finally:
                    if search.least > self.lower:
                        self._offer(start := self._picks_of(search), search.least)
                if stalled > 12:
                    search.kick()
                    stalled = 0
                yield

    def _picks_of(self, search: LocalSearch) -> list[Pick]:
        picks = [list(pick) for pick in self.picks]
        for block, solutions in zip(search.blocks, search.picks, strict=True):
            for pick, solution in zip(picks, solutions, strict=True):
                for place in block.places:
                    pick[place] = solution
        return list(picks)

    def _measured_places(self) -> list[int]:
        return [place for place, space in enumerate(self._spaces) if any(space.component.distances)]

    def _is_listed(self) -> bool:
        solutions = 1
        for place in self._measured_places():
            space = self._spaces[place]
            if space.listed is None:
                return False
            if (solutions := solutions * len(space.listed) // space.component.solution_bytes) > MOST_LISTED:
                return False
        return solutions**2 // 16 <= self._budget.memory

    def _search_cliques(self) -> Iterator[None]:
        self.methods.add("clique")
        places = [place for place in self._measured_places() if len(self._spaces[place].solutions) > 1]
        choices = [dict(zip(places, c, strict=True)) for c in product(*(self._spaces[p].solutions for p in places))]
        by_word = dict(zip(self._words(choices, places), choices, strict=True))
        words = list(by_word)
        random.Random(0).shuffle(words)
        while True:
            least = self.lower + 1
            for clique in far_cliques(words, self.k, least):
                if clique is not None:
                    chosen = [by_word[words[v]] for v in clique]
                    picks: list[Pick] = [[c.get(place, s) for place, s in enumerate(self.picks[0])] for c in chosen]
                    self._offer(picks, self._least(picks, places))
                yield
                if self.lower >= least:
                    break
            else:
                self._limit(least - 1)
                return

    def _ask_cp_sat(self, seconds: float) -> None:
        places = self._measured_places()
        components = [self._spaces[place].component for place in places]
        starts = list(accumulate((len(component.distances) for component in components), initial=0))
        if starts[-1] * comb(self.k, 2) > MOST_CP_SAT_TERMS:
            return
        self.methods.add("cp-sat")

        def offer(solutions: list[int]) -> None:
            picks = [list(self.picks[0]) for _ in solutions]
            for pick, solution in zip(picks, solutions, strict=True):
                for place, begin, end in zip(places, starts, starts[1:], strict=False):
                    pick[place] = solution >> begin & (1 << end - begin) - 1
            self._offer(list(picks), self._least(picks, places))

        wanted = range(self.lower + self._step, self.upper + 1, self._step)
        bound = cpsat.spread(_joined(components, starts), self.k, wanted, self._budget.threads, seconds, offer)
        if bound is not None:
            self._limit(bound)


def _joined(components: list[Component], starts: list[int]) -> Component:
    rows = tuple(
        row._replace(literals=tuple(x + start if x > 0 else x - start for x in row.literals))
        for component, start in zip(components, starts, strict=False)
        for row in component.constraints
    )
    return Component(rows, tuple(distance for component in components for distance in component.distances))
