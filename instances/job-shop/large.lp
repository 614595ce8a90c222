% Each job visits all machines in an order of its own, for up to a day in seconds. `machines` must be prime.
#const jobs = 12.
#const machines = 11.
step(J, K, (J*J + K*(1 + J\(machines-1))) \ machines, 3600 + (J*J*7919 + K*K*K*104729 + J*K*1299709) \ 82800) :-
    J = 1..jobs, K = 1..machines.
