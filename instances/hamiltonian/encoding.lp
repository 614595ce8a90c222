% A cycle through every node. An instance gives arc/2.

node(X) :- arc(X,_).
start(S) :- S = #min { X : node(X) }.

% The cycle leaves and enters each node once.
{ next(X,Y) : arc(X,Y) } = 1 :- node(X).
:- node(Y), not 1 { next(_,Y) } 1.

% It is one cycle, not several. This recursion makes the program non-tight.
reached(Y) :- start(X), next(X,Y).
reached(Y) :- reached(X), next(X,Y).
:- node(X), not reached(X).

#show next/2.
