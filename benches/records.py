"""Bytes and compile time of one build against the plain one: as table cells, and as JSON lines."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import geometric_mean

from tables import change

HEADER = ["plain, bytes", "change", "GCC -Os, bytes", "against plain", "plain, s", "cold", "warm"]


@dataclass(frozen=True)
class Record:
    """`kind` is a language, or firmware. `plugin` is the key of the library."""

    kind: str
    program: str
    target: str
    flags: str
    plugin: str
    options: str
    plain_bytes: int
    our_bytes: int
    gcc_bytes: int | None
    plain_seconds: float
    cold_seconds: float
    warm_seconds: float | None

    @property
    def has_lto(self) -> bool:
        return "-flto" in self.flags.split()


def mean_ratio(pairs: Iterable[tuple[float | None, float]]) -> float | None:
    """None if one is missing, as that mean would be over other rows than its neighbours."""
    ratios: list[float] = []
    for part, whole in pairs:
        if part is None:
            return None
        ratios.append(part / whole)
    return geometric_mean(ratios)


def size_ratio(records: Sequence[Record]) -> float:
    return geometric_mean(it.our_bytes / it.plain_bytes for it in records)


def cold_ratio(records: Sequence[Record]) -> float:
    return geometric_mean(it.cold_seconds / it.plain_seconds for it in records)


def mean_cells(records: Sequence[Record]) -> list[str]:
    gcc = mean_ratio((it.gcc_bytes, it.plain_bytes) for it in records)
    warm = mean_ratio((it.warm_seconds, it.plain_seconds) for it in records)
    sizes = ["", change(size_ratio(records)), "", change(gcc) if gcc else ""]
    return [*sizes, "", f"{cold_ratio(records):.2f}x", f"{warm:.2f}x" if warm else ""]


def cells(record: Record) -> list[str]:
    _, ours, _, gcc, _, cold, warm = mean_cells([record])
    gcc_bytes = f"{record.gcc_bytes:,}" if record.gcc_bytes else ""
    sizes = [f"{record.plain_bytes:,}", ours, gcc_bytes, gcc]
    return [*sizes, f"{record.plain_seconds:.1f}", cold, warm]


def append(path: Path, records: Iterable[Record]) -> None:
    with path.open("a") as file:
        file.writelines(f"{json.dumps(asdict(record))}\n" for record in records)


def read(path: Path) -> list[Record]:
    return [Record(**json.loads(line)) for line in path.read_text().splitlines() if line.strip()]
