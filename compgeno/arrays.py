"""Names for the kinds of array in signatures, and care of their memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def keep_memory_mapped() -> None:
    """Freeing one large block makes glibc keep smaller ones on its heap from then on.

    Otherwise a loop's temporary arrays are mapped and faulted in afresh. Elsewhere it is harmless.
    """
    np.empty(31 << 20, dtype=np.uint8)
