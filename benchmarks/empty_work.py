"""A `Work` whose tasks do nothing, so that all that is measured is the cost of scheduling them."""

from distmhd.run.work import Parcel

PAYLOAD_BYTES = 4096


class EmptyWork:
    """`size` units, which its tasks count."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.counted = 0

    def identity(self) -> bytes:
        return str(self.size).encode()

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        return b"", [_parcel(self.size)]

    def resume(self, state: bytes) -> None:
        """There is no plan to take up."""

    def cut(self, parcel: Parcel, pieces: int, memory: int) -> list[Parcel]:
        units = int(parcel.payload)
        pieces = min(pieces, units)
        return [_parcel((units + index) // pieces) for index in range(pieces)]

    def add(self, part: int, result: bytes) -> None:
        self.counted += int(result)

    def follow_up(self, part: int) -> list[Parcel]:
        return []


def _parcel(units: int) -> Parcel:
    return Parcel(str(units).encode().ljust(PAYLOAD_BYTES), 0, units * 1e-6, 0)


def execute(payload: bytes, memory: int) -> bytes:
    return payload.strip()
