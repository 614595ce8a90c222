% A knight's moves.
#const side = 12.
square((1..side,1..side)).
arc((X,Y),(X+I,Y+J)) :- square((X,Y)), I = -2..2, J = -2..2, |I*J| = 2, square((X+I,Y+J)).
