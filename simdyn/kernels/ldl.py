"""Sparse L D L' factors in a fixed pivot order.

A row's pivot comes after those of all its columns. So a pivot vanishes only where a row depends on earlier
ones or a freedom has no mass, and such an unknown can be dropped: its answer is then zero.
"""

from .jit import inlined, inner
from .struct import Floats
from .system import DROPPED, KEPT, Matrix
from .vectors import smaller


@inlined
def slot(matrix: Matrix, first_unknown: int, second_unknown: int) -> int:
    """Where the entry between two unknowns is stored."""
    i, j = matrix.place[first_unknown], matrix.place[second_unknown]
    if i < j:
        i, j = j, i
    at = matrix.first[j]
    while matrix.index[at] != i:
        at += 1
    return at


@inner
def factor(matrix: Matrix, threshold: float) -> None:
    """Factor in place. With a positive threshold, drop the pivots that are weaker than it."""
    first, index, value, softening = matrix.first, matrix.index, matrix.value, matrix.softening
    softened = wrong_signs = dropped = 0
    weakest = 1.0
    for k in range(matrix.size):
        start, end = first[k], first[k + 1]
        pivot, reference = value[start], matrix.reference[k]
        strength = pivot * reference
        inverse = 0.0
        if matrix.status[k] == KEPT:
            if threshold > 0.0 and strength < threshold:
                matrix.status[k] = DROPPED
                dropped += 1
            else:
                if strength < 1e-2:
                    weakest = smaller(weakest, abs(strength))
                    wrong_signs += (strength <= 0.0) * (1 if reference > 0.0 else -1)
                    if reference < 0.0 and abs(strength) < 100.0 * softening:  # a flat position: see `solve`
                        pivot += softening / reference
                        softened += 1
                inverse = 1.0 / pivot
        matrix.inverse[k] = inverse
        for at in range(start + 1, end):
            multiple, target = value[at] * inverse, first[index[at]]
            value[target] -= multiple * value[at]
            for other in range(at + 1, end):
                target += 1
                while index[target] != index[other]:
                    target += 1
                value[target] -= multiple * value[other]
            value[at] = multiple
    matrix.softened, matrix.wrong_signs, matrix.dropped = softened, wrong_signs, dropped
    matrix.weakest = weakest


@inner
def substitute(matrix: Matrix) -> None:
    """Replace the right side in `matrix.work`, in pivot order, by the solution."""
    first, index, value, work = matrix.first, matrix.index, matrix.value, matrix.work
    for k in range(matrix.size):
        known = work[k]
        for at in range(first[k] + 1, first[k + 1]):
            work[index[at]] -= value[at] * known
    for k in range(matrix.size - 1, -1, -1):
        total = work[k] * matrix.inverse[k]
        for at in range(first[k] + 1, first[k + 1]):
            total -= value[at] * work[index[at]]
        work[k] = total


@inner
def subtract_product(matrix: Matrix, entries: Floats, known: Floats, total: Floats) -> None:
    """Subtract a symmetric matrix in this pattern times a vector, all in pivot order."""
    for k in range(matrix.size):
        total[k] -= entries[matrix.first[k]] * known[k]
        for at in range(matrix.first[k] + 1, matrix.first[k + 1]):
            total[k] -= entries[at] * known[matrix.index[at]]
            total[matrix.index[at]] -= entries[at] * known[k]
