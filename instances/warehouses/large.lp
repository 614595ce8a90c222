% A site on each square of a grid serves that square and the four beside it.
#const side = 9.
shop((1..side,1..side)).
rent((X,Y), 3 + (X*X + 3*Y)\4) :- shop((X,Y)).
serves((X,Y),(X+I,Y+J)) :- shop((X,Y)), (I,J) = (0,0;0,1;1,0;0,-1;-1,0), shop((X+I,Y+J)).
