"""The keys of clingo's configuration, with the values that clients read when nothing has been set.

A value is a string, a group of further keys, or `None` if it has no default.
"""

from typing import Any

_SOLVE = {
    "solve_limit": "umax,umax",
    "parallel_mode": "1,compete",
    "global_restarts": "no",
    "distribute": "conflict,global,4,4194303",
    "integrate": "gp,1024,all",
    "enum_mode": "auto",
    "project": "no",
    "models": "-1",
    "opt_mode": "opt",
    "opt_stop": "no",
}

_ASP = {
    "trans_ext": "dynamic",
    "eq": "3",
    "backprop": "0",
    "supp_models": "0",
    "no_ufs_check": "0",
    "no_gamma": "0",
    "eq_dfs": "0",
    "dlp_old_map": "0",
}

_SOLVER = {
    "opt_strategy": "bb,lin",
    "opt_usc_shrink": "no",
    "opt_heuristic": "no",
    "restart_on_model": "0",
    "lookahead": "no",
    "heuristic": "vsids,92",
    "init_moms": "1",
    "score_res": "auto",
    "score_other": "all",
    "sign_def": "asp",
    "sign_fix": "0",
    "berk_huang": "0",
    "vsids_acids": "0",
    "vsids_progress": "no",
    "nant": "0",
    "dom_mod": "no",
    "save_progress": "160",
    "init_watches": "least",
    "update_mode": "propagate",
    "acyc_prop": "1",
    "seed": "1",
    "no_lookback": "false",
    "forget_on_step": "no",
    "strengthen": "recursive,all,yes",
    "otfs": "2",
    "update_lbd": "less,0",
    "update_act": "0",
    "reverse_arcs": "0",
    "contraction": "no",
    "loops": "shared",
    "partial_check": "no",
    "sign_def_disj": "asp",
    "rand_freq": "0",
    "rand_prob": "no",
    "restarts": "l,60",
    "reset_restarts": "no",
    "local_restarts": "1",
    "counter_restarts": "no",
    "block_restarts": "no",
    "shuffle": "no",
    "deletion": "basic,50,activity",
    "del_grow": "no",
    "del_cfl": "+,2000,100,20",
    "del_init": "3,10,4294967285",
    "del_estimate": "1",
    "del_max": "2000000,0",
    "del_glue": "2,0",
    "del_on_restart": "0",
}

_TESTER = {
    "solver": dict.fromkeys(_SOLVER),
    **dict.fromkeys(["configuration", "share", "learn_explicit", "sat_prepro"]),
}

KEYS: dict[str, Any] = {
    "tester": _TESTER,
    "solve": _SOLVE,
    "asp": _ASP,
    "solver": _SOLVER,
    "configuration": "auto",
    "share": "auto",
    "learn_explicit": "0",
    "sat_prepro": "no",
    "stats": "0",
    "parse_ext": "false",
    "parse_maxsat": "false",
}

# The keys that have an effect here. Any other only tunes clasp: it keeps its value, and changes nothing.
DESCRIPTIONS = {
    "solve_limit": "Give up after <n>[,<m>] conflicts or restarts",
    "parallel_mode": "Search with <n>[,<mode>] threads",
    "enum_mode": "What to list: auto, bt, record, domRec, brave, cautious",
    "project": "One model for each projection: auto, show, project, no",
    "models": "Compute at most <n> models; 0 for all, -1 for the default",
    "opt_mode": "What to do with an objective: opt, optN, enum or ignore, and then any bounds",
    "opt_stop": "Stop at the first model that costs no more than these bounds",
    "opt_strategy": "bb (branch-and-bound) or usc (cores); unless it is set, both in turns",
    "heuristic": "Domain obeys #heuristic; other names change nothing",
    "dom_mod": "A domain heuristic for whole kinds of atoms: <mod>[,<pick>]",
    "sign_def": "The value tried first: asp, pos, neg, rnd",
    "seed": "Varies the search",
    "rand_freq": "The share of decisions that are made at random",
    "configuration": "One of clasp's presets; changes nothing",
    "stats": "With 1 or 2, the statistics have more entries",
}

# The switches that would change the results, and cannot be turned on here.
REFUSED = {
    "supp_models": "give '--supp-models' to the Control when it is made",
    "no_ufs_check": "wellset has no such option",
    "parse_maxsat": "wellset has no such option",
}
