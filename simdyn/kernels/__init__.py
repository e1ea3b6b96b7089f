"""Numba kernels on flat arrays. Private: its names may change.

Notation: q are the coordinates and v the velocities. Each row has a gap Phi(q, t), whose gradient J gives
rate = J v + (what prescribed motion adds) and, once more in time, J a + bias. A row's force acts as -J' force,
so tension is positive. The equations of motion are M a + J' force = applied.
"""
