"""How large an input may be. Each limit is far above real use, and is checked before the work is done."""

from averted.errors import AvertedError, Problem

FILE_BYTES = 4_000_000_000
UNPACKED_BYTES = 8_000_000_000
INFLATION = 200
"""How many times its own size an archive may unpack to, beyond its first 100 MB."""
IN_MEMORY_BYTES = 1_000_000_000
"""For what cannot be read in pieces: workbooks, JSON, and text that is not UTF-8."""
LINE_BYTES = 1_000_000
COLUMNS = 2_000
SHEET_CELLS = 30_000_000
ARCHIVE_MEMBERS = 1_000
ARCHIVE_DEPTH = 2
JSON_DEPTH = 32
UNCUT_BYTES = 20_000_000
"""A larger file of population is read, but only the years in use are kept."""

_SPLIT = "Split it into smaller files, or export less."


def unpacked_limit(packed_bytes: int) -> int:
    return min(UNPACKED_BYTES, 100_000_000 + INFLATION * packed_bytes)


def check_limit(file: str, amount: int, limit: int, unit: str, remedy: str = _SPLIT) -> None:
    if amount > limit:
        raise AvertedError(Problem(f"is beyond the limit of {limit:,} {unit}.", remedy, file))
