% The squares of a chessboard, joined if a king can move between them.
#const side = 60.
colours(5).
square((1..side,1..side)).
edge((X,Y),(X+I,Y+J)) :- square((X,Y)), (I,J) = (0,1;1,-1;1,0;1,1), square((X+I,Y+J)).
