% A query: only the ancestors of the people asked about are derived.
% Input: parent(Child,Parent) and asked/1.
ancestor(X,Y) :- parent(X,Y).
ancestor(X,Z) :- ancestor(X,Y), parent(Y,Z).
answer(X,Y) :- asked(X), ancestor(X,Y).

answer(X,Y)?
