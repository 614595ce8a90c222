% The edges of a cube, in both directions.
arc(X,X^B) :- X = 0..7, B = (1;2;4).
