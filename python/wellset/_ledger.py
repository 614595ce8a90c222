"""Keeps the figures of a control's solve calls, and lays them out as clingo's statistics."""

from __future__ import annotations

import copy
import time
from collections import Counter
from typing import Any

from . import _native

# clasp's counters that wellset's search has no counterpart of. They are 0.
_UNCOUNTED_IN_PROGRAM = "atoms_aux gammas ufs_nodes rules_heuristic rules_tr_heuristic eqs_body eqs_other"
_UNCOUNTED_IN_SEARCH = (
    "domain_choices hcc_partial distributed distributed_sum_lbd integrated integrated_imps integrated_jumps "
    "guiding_paths_lits guiding_paths splits lemmas_other lits_loop lits_other"
)


class Ledger:
    """The figures of all solve calls of one control."""

    def __init__(self) -> None:
        self.user_step: dict[str, Any] = {}
        self.user_accu: dict[str, Any] = {}
        self._calls = 0
        self._last: _native.Outcome | None = None
        self._last_search: _native.Search | None = None
        # A step lasts from the end of one solve call to the end of the next.
        self._start = self._step_start = self._step_end = _clocks()
        self._models = self._optimal_models = 0
        self._solve_time = self._sat_time = self._unsat_time = 0.0

    def add(self, search: _native.Search, outcome: _native.Outcome) -> None:
        """Takes in a solve call that has just ended."""
        self._calls += 1
        self._last = outcome
        self._last_search = search
        self._step_start = self._step_end
        self._step_end = _clocks()
        self._models += outcome.models
        self._optimal_models += outcome.optimal_models
        self._solve_time += outcome.time
        self._sat_time += outcome.first_model_time
        self._unsat_time += outcome.exhaustion_time
        self.user_step = {}

    def has_proved_unsatisfiable(self) -> bool:
        return self._last is not None and bool(self._last.result & 2)

    def statistics(self, core: _native.Core) -> dict[str, Any]:
        """A new nested dictionary of floats."""
        total = Counter(dict(core.counters()))
        before = Counter(dict(self._last_search.counters_at_start())) if self._last_search else Counter()
        step = total - before
        # These are not sums.
        step["last_restart"] = total["last_restart"]
        step["longest_jump"] = total["longest_jump"]
        times = self._times()
        is_detailed = (core.options.get("stats") or "0")[0] != "0"
        statistics: dict[str, Any] = {
            "problem": {"lp": _program(total), "lpStep": _program(step), "generator": _generator(total)},
            "solving": {"solvers": _solvers(step, times["cpu"], is_detailed)},
            "summary": self._summary(total, times, core.options.threads),
        }
        if is_detailed:
            statistics["accu"] = self._accumulated(total)
        if is_detailed or self.user_step or self.user_accu:
            statistics["user_step"] = copy.deepcopy(self.user_step)
            statistics["user_accu"] = copy.deepcopy(self.user_accu)
        floats: dict[str, Any] = _as_floats(statistics)
        return floats

    def _times(self) -> dict[str, float]:
        last = self._last
        return {
            "total": self._step_end[0] - self._step_start[0],
            "cpu": self._step_end[1] - self._step_start[1],
            "solve": last.time if last else 0,
            "unsat": last.exhaustion_time if last else 0,
            "sat": last.first_model_time if last else 0,
        }

    def _summary(self, total: Counter[str], times: dict[str, float], threads: int) -> dict[str, Any]:
        last = self._last
        result = last.result if last else 0
        return {
            "call": max(self._calls - 1, 0),
            "result": result & 3,
            "signal": 2 if result & 8 else 0,
            "exhausted": bool(result & 4),
            "costs": last.costs if last else [],
            "lower": last.lower_bound if last else [],
            "concurrency": threads,
            "winner": total["winner"],
            "times": times,
            "models": {
                "enumerated": last.models if last else 0,
                "optimal": last.optimal_models if last else 0,
            },
        }

    def _accumulated(self, total: Counter[str]) -> dict[str, Any]:
        cpu_time = self._step_end[1] - self._start[1]
        return {
            "times": {
                "total": self._step_end[0] - self._start[0],
                "cpu": cpu_time,
                "solve": self._solve_time,
                "unsat": self._unsat_time,
                "sat": self._sat_time,
            },
            "models": {"enumerated": self._models, "optimal": self._optimal_models},
            "solving": {"solvers": _solvers(total, cpu_time, True)},
        }


def _clocks() -> tuple[float, float]:
    return time.perf_counter(), time.process_time()


def _as_floats(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _as_floats(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_as_floats(item) for item in value]
    return float(value)


def _program(counters: Counter[str]) -> dict[str, int]:
    """clasp counts before and after its translation. wellset has one count for both."""
    rules = {
        "": counters["rules"],
        "_normal": counters["rules"] - counters["choice_rules"],
        "_choice": counters["choice_rules"],
        "_minimize": counters["minimize_levels"],
        "_acyc": counters["edges"],
    }
    program = dict.fromkeys(_UNCOUNTED_IN_PROGRAM.split(), 0)
    for suffix in ("", "_tr"):
        for kind in ("bodies", "sum_bodies", "count_bodies"):
            program[kind + suffix] = counters[kind]
        for kind, count in rules.items():
            program["rules" + suffix + kind] = count
    program["atoms"] = counters["atoms"]
    program["disjunctions"] = counters["disjunctive_rules"]
    program["disjunctions_non_hcf"] = (
        counters["disjunctive_rules"] if counters["head_cycle_components"] else 0
    )
    program["sccs"] = counters["cyclic_components"]
    program["sccs_non_hcf"] = counters["head_cycle_components"]
    program["eqs"] = program["eqs_atom"] = counters["equivalences"]
    return program


def _generator(counters: Counter[str]) -> dict[str, int]:
    constraints = counters["long_clauses"] + counters["linear_constraints"]
    return {
        "vars": counters["variables"],
        "vars_eliminated": counters["eliminated"],
        "vars_frozen": 0,
        "constraints": constraints,
        "constraints_binary": counters["binary_clauses"],
        "constraints_ternary": 0,
        "acyc_edges": counters["edges"],
        "complexity": constraints + counters["binary_clauses"],
    }


def _solvers(counters: Counter[str], cpu_time: float, is_detailed: bool) -> dict[str, Any]:
    solvers: dict[str, Any] = {
        "choices": counters["choices"],
        "conflicts": counters["conflicts"],
        "conflicts_analyzed": counters["lemmas"],
        "restarts": counters["restarts"],
        "restarts_last": counters["last_restart"],
        "restarts_blocked": 0,
    }
    if is_detailed:
        solvers["extra"] = {
            **dict.fromkeys(_UNCOUNTED_IN_SEARCH.split(), 0),
            "models": counters["models"],
            "models_level": counters["model_levels"],
            "hcc_tests": counters["minimality_checks"],
            "lemmas": counters["lemmas"] + counters["loops"],
            "lemmas_binary": counters["binary_lemmas"],
            "lemmas_ternary": counters["ternary_lemmas"],
            "lemmas_conflict": counters["lemmas"],
            "lemmas_loop": counters["loops"],
            "lemmas_deleted": counters["deleted"],
            "lits_learnt": counters["lemma_literals"],
            "lits_conflict": counters["lemma_literals"],
            "cpu_time": cpu_time,
            "jumps": {
                "jumps": counters["lemmas"],
                "jumps_bounded": 0,
                "levels": counters["jumped"],
                "levels_bounded": 0,
                "max": counters["longest_jump"],
                "max_executed": counters["longest_jump"],
                "max_bounded": 0,
            },
        }
    return solvers
