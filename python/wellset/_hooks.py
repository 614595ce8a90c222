"""Finds the callbacks that an object has."""

from __future__ import annotations

from typing import Any, Callable

from ._native import PropagatorMethods
from .propagator import Propagator

Hook = Callable[..., Any]


def hook(target: object, base: type, name: str) -> Hook | None:
    """The object's method of this name, unless it has none, or only the one that it inherits from `base`."""
    method = getattr(target, name, None)
    return None if getattr(method, "__func__", None) is getattr(base, name) else method


def propagator_methods(propagator: object) -> PropagatorMethods:
    names = ("init", "propagate", "undo", "check", "decide")
    return PropagatorMethods(*(hook(propagator, Propagator, name) for name in names))
