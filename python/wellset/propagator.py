"""Propagators."""

__all__ = ["Propagator"]


class Propagator:
    """Takes part in the search."""
