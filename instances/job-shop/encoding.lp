% A job shop: the shortest schedule. An instance gives step(Job,Number,Machine,Duration).
% The start of each step is an integer variable, so the size of the durations does not matter.

&sum { start(J,K) } >= 0 :- step(J,K,_,_).

% The steps of a job run in their order.
&sum { start(J,K); D } <= start(J,K+1) :- step(J,K,_,D), step(J,K+1,_,_).

% A machine does one step at a time.
&disjoint { start(J,K)@D : step(J,K,M,D) } :- step(_,_,M,_).

&sum { start(J,K); D } <= makespan :- step(J,K,_,D).
&minimize { makespan }.

#show.
