"""k solutions whose least distance is as great as possible: a set from below and a bound from above."""

import random
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import comb

from distmhd.apart import packing
from distmhd.apart.clique import far_cliques
from distmhd.apart.picking import CP_SAT_TURN_SECONDS, FIRST_TURN_SECONDS, MOST_LISTED, Pick, Picking
from distmhd.apart.replacing import Replacing
from distmhd.apart.responses import LocalSearch, bundled
from distmhd.apart.whole import WholePair
from distmhd.pulse import beat
from distmhd.run.settings import Settings
from distmhd.space import Simplified, Space, bits_of, cpsat

DEAR_TURNS = 10
"""Where backtracking seldom finds a solution, CP-SAT gets so many times as long as the other methods."""
STUCK = 16
"""That is taken to be so if a turn of it leaves the bound so many times the least distance."""


class SetSearch(Picking):
    """The score is the least distance. Only a positive one beats the first picks, so better picks are different."""

    def __init__(self, simplified: Simplified, spaces: list[Space], k: int, settings: Settings) -> None:
        self._pair = WholePair(simplified, spaces, settings)
        self._replacing: Replacing | None = None
        super().__init__(simplified, spaces, k, settings, self._pair.upper)

    def _search(self) -> None:
        self._find_pair() if self.k == 2 else self._find_set()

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

    def _score(self, picks: Sequence[Pick], places: Sequence[int]) -> int:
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
        self._limit_by_totals()
        improving, cliques = self._improve(), None
        seconds, is_stuck = FIRST_TURN_SECONDS, False
        while self._is_open:
            if (is_dear := self._is_dear(is_stuck)) and seconds > FIRST_TURN_SECONDS:
                self._replace(DEAR_TURNS * seconds)
            self._take_turn(improving, seconds / (4 if is_dear else 1))
            is_stuck |= STUCK * self.lower < self.upper
            if self._is_open and not (is_dear or self._is_dear(is_stuck)):
                self._pair.run(longest_turn=min(seconds, CP_SAT_TURN_SECONDS))
                self._limit(self._pair.upper)
            self._tighten_all(seconds)
            self._limit_by_totals()
            if cliques is None and self._is_open and self._is_listed():
                cliques = self._search_cliques()
            if cliques is not None:
                self._take_turn(cliques, 2 * seconds)
            elif self._is_open and seconds >= CP_SAT_TURN_SECONDS:
                if not is_dear:
                    self._replace(seconds)
                if self._is_open:
                    self._ask_cp_sat(seconds * (1 if is_dear else 2))
            seconds *= 2 if is_dear else 3

    def _is_dear(self, is_stuck: bool) -> bool:
        """Backtracking seldom finds a solution, as is to be expected under a limit on cost."""
        return any(space.needs_bounding or (is_stuck and not space.is_explicit) for space in self._places)

    def _limit_by_totals(self) -> None:
        """Plotkin's argument: the least distance is at most the mean."""
        self._limit(self._total_bound() // comb(self.k, 2))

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
                    self._offer(picks, self._score(picks, places))
                yield
                if self.lower >= least:
                    break
            else:
                self._limit(least - 1)
                return

    def _replace(self, seconds: float) -> None:
        places = self._measured_places()
        if all(self._spaces[place].is_explicit for place in places):
            return
        self.methods.add("cp-sat")
        self._replacing = self._replacing or Replacing(
            [self._spaces[p].component for p in places], self._budget.threads, self.k
        )
        best = [self._as_one(pick, places) for pick in self.picks]
        self._replacing.take_turn(best, self._step, seconds, lambda solutions: self._offer_joined(solutions, places))

    def _ask_cp_sat(self, seconds: float) -> None:
        places = self._measured_places()
        if (component := self._joined_for_cp_sat(places)) is None:
            return
        self.methods.add("cp-sat")
        wanted, threads = range(self.lower + self._step, self.upper + 1, self._step), self._budget.threads
        bound = cpsat.spread(
            component, self.k, wanted, threads, seconds, lambda found: self._offer_joined(found, places)
        )
        if bound is not None:
            self._limit(bound)
