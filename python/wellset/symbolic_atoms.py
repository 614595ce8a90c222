"""The ground atoms of a program."""

from collections.abc import Collection

from ._native import SymbolicAtom, SymbolicAtoms

__all__ = ["SymbolicAtom", "SymbolicAtoms"]

Collection.register(SymbolicAtoms)
