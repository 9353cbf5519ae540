"""DNA as text."""

BASES = "ACGT"
_COMPLEMENT = str.maketrans(BASES, BASES[::-1])


def reverse_complement(sequence: str) -> str:
    return sequence.translate(_COMPLEMENT)[::-1]


def is_dna(text: str) -> bool:
    return bool(text) and set(text) <= set(BASES)
