"""Bytes to a validated, immutable `Scenario` in SI units. Private: its names may change."""
