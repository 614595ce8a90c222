% Blocks-world planning, one move a step. An instance gives initial/2, goal/2 and the constant horizon.

block(B) :- initial(B,_).
place(table; B) :- block(B).
step(1..horizon).

% At most one block moves in a step.
{ move(B,P,T) : block(B), place(P), B != P } 1 :- step(T).
moved(B,T) :- move(B,_,T).

% A block stays where it is unless it moves.
on(B,P,0) :- initial(B,P).
on(B,P,T) :- move(B,P,T).
on(B,P,T) :- on(B,P,T-1), step(T), not moved(B,T).

% Only a free block moves, and only to a free place.
covered(B,T) :- on(_,B,T), block(B).
:- moved(B,T), covered(B,T-1).
:- move(_,P,T), covered(P,T-1).

:- goal(B,P), not on(B,P,horizon).

#show move/3.
