"""The best tree so far, which this process has compiled or a worker has reported."""

from math import inf

from distmhd.space.compiler import MOST_STEPS, Blueprint, Compiled, Compiler
from distmhd.space.trials import Tried


class Leader:
    def __init__(self) -> None:
        self.compiled: Compiled | None = None
        self.reported: Tried | None = None
        """Better than `compiled`, and not yet compiled here."""
        self._build_steps = 0

    def __bool__(self) -> bool:
        return bool(self.compiled or self.reported)

    @property
    def seconds(self) -> float:
        """Its price."""
        return self.reported.seconds if self.reported else self.compiled.seconds if self.compiled else inf

    @property
    def is_from_root(self) -> bool:
        best = self.reported or self.compiled
        return bool(best and best.blueprint and best.blueprint.from_root)

    @property
    def build_steps(self) -> int:
        """An unpacked circuit does not know them."""
        return (self.compiled.circuit.build_steps if self.compiled and not self.reported else 0) or self._build_steps

    @property
    def held_bytes(self) -> int:
        return self.compiled.circuit.bytes if self.compiled else 0

    def blueprint(self, memory: int) -> Blueprint | None:
        """For a process with so much memory."""
        if self.reported:
            return self.reported.blueprint
        return self.compiled.to_send(memory) if self.compiled else None

    def offer(self, tree: Compiled) -> None:
        if tree.seconds < self.seconds or not self:
            self.compiled, self.reported = tree, None

    def take(self, tried: Tried, tree: Compiled | None) -> None:
        """`tree` is the trial's own, if that ran here."""
        if is_better := tried.seconds < self.seconds:
            self._build_steps = tried.build_steps or self._build_steps
        if tree:
            self.offer(tree)
        elif tried.blueprint and is_better:
            self.reported = tried

    def compile_reported(self, compiler: Compiler, memory: int, keeps_price: bool) -> None:
        reported, self.reported = self.reported, None
        if reported and reported.blueprint and (tree := compiler.compile(reported.blueprint, MOST_STEPS, memory)):
            self.compiled = tree._replace(seconds=reported.seconds if keeps_price else 0.0)
