% Network reliability. An instance gives source/1, site/1, and link(A,B,P) for a cable that works with a
% chance of P percent. Ask with --probability='supplied(X)' or --probability=blackout.

% Each cable works or fails on its own, and carries in both directions.
P/100::works(A,B) :- link(A,B,P).

supplied(A) :- source(A).
supplied(B) :- supplied(A), works(A,B).
supplied(A) :- supplied(B), works(A,B).

blackout :- site(A), not supplied(A).

#show supplied/1.
