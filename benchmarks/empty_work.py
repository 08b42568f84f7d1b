"""A `Work` whose tasks do nothing, so that all that is measured is the cost of scheduling them."""

from distmhd.run.work import Parcel, Work

PAYLOAD_BYTES = 4096


class EmptyWork(Work):
    """`size` units, which its tasks count."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.counted = 0

    def start(self, memory: int) -> tuple[bytes, list[Parcel]]:
        return b"", [_parcel(self.size)]

    def cut(self, whole: Parcel, pieces: int, memory: int) -> list[Parcel]:
        units = int(whole.payload)
        pieces = min(pieces, units)
        return [_parcel((units + index) // pieces) for index in range(pieces)]

    def add(self, part: int, result: bytes) -> None:
        self.counted += int(result)


def _parcel(units: int) -> Parcel:
    return Parcel(str(units).encode().ljust(PAYLOAD_BYTES), 0, units * 1e-6, 0)


def execute(payload: bytes, memory: int) -> bytes:
    return payload.strip()
