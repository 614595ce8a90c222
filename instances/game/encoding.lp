% The win-move game. An instance gives move/2.
% Under --semantics=well-founded, a drawn position is undefined.

% A position is won if some move leads to one that is not.
win(X) :- move(X,Y), not win(Y).

#show win/1.
