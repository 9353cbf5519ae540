"""Finds FASTQ files, pairs them, and tells from their names which pool they hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from compgeno.counts.pool_names import PoolNames, from_a_screen
from compgeno.errors import CompgenoError, Problems, some, warn

_EXTENSION = r"\.f(?:ast)?q(?:\.gz)?$"
# As in _R1_001.fastq.gz, .R2.trimmed.fq, _I1.fq or _1.fastq.
_READ = re.compile(
    rf".*(?P<mark>[_.](?P<kind>[RI]|(?=[12]{_EXTENSION}))(?P<number>[12]))[_.]", re.IGNORECASE
)


@dataclass(frozen=True, kw_only=True)
class Library:
    paths: tuple[Path, ...]  # read 1, and read 2 if there is one
    pool: int | None  # None: not yet demultiplexed


def find_libraries(given: Sequence[Path], pools: PoolNames) -> list[Library]:
    mates: dict[tuple[Path, str], list[Path]] = {}
    names: dict[tuple[Path, str], str] = {}
    for path in _files(given):
        read = _READ.match(path.name)
        if read and read["kind"].upper() == "I":
            continue
        cut = read.start("number") if read else len(path.name)
        key = path.parent, path.name[:cut] + path.name[cut + 1 :]
        mates.setdefault(key, []).append(path)
        names[key] = str(path.parent / path.name[: read.start("mark")] if read else path)
    libraries = [
        Library(paths=tuple(sorted(paths)), pool=pools.find(names[key]))
        for key, paths in mates.items()
    ]
    if not libraries:
        raise CompgenoError(
            f"{some(given)}: holds no .fastq, .fq or .fastq.gz file. Check the path."
        )

    named = [library for library in libraries if library.pool is not None]
    problems = Problems()
    for path in (library.paths[0] for library in libraries if library.pool is None):
        if from_a_screen(path.name):
            problems.add(str(path), pools.explain(path.name))
        elif named and not path.name.startswith("Undetermined"):
            problems.add(str(path), "is not named after a pool, as the others are. Leave it out.")
    problems.raise_if_any()
    if named and len(named) < len(libraries):
        warn("Undetermined reads were left out, since the other files are already demultiplexed.")
    return named or libraries


def _files(given: Sequence[Path]) -> list[Path]:
    found: dict[tuple[str, int, bytes], Path] = {}
    for path in given:
        if not path.exists():
            raise CompgenoError(f"{path}: there is no such file or folder. Check the path.")
        inside = (
            p for p in sorted(path.rglob("*")) if re.search(_EXTENSION, p.name, re.IGNORECASE)
        )
        # macOS leaves a "._" twin of each file on other systems' disks.
        for file in [p for p in inside if not p.name.startswith("._")] if path.is_dir() else [path]:
            with file.open("rb") as content:
                identity = file.name, file.stat().st_size, content.read(256)
            if identity in found and identity[1]:
                raise CompgenoError(
                    f"{file}: repeats {found[identity]}, and would count twice. Give it once."
                )
            found[identity] = file
    return list(found.values())
