% Circles of fifty guests, each of whom knows four others of the circle. Every circle has an
% undecided guest, and every second one has a guest who comes in any case.
#const guests = 100000.
guest(0..guests-1).
knows(X, X/50*50 + (X+D)\50) :- guest(X), D = (3;43;48;49).
needs(X, 1 + X*X\7\3/2) :- guest(X), X\100 != 0.
needs(X,0) :- guest(X), X\100 = 0.
undecided(X) :- guest(X), X\50 = 25.
