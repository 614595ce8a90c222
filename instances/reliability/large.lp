% A grid that is fed at one corner. Its cables can fail in 2^253 ways.
#const width = 7.
#const length = 20.
source((1,1)).
site((1..width,1..length)).
link((X,Y),(X+1,Y),95) :- site((X,Y)), site((X+1,Y)).
link((X,Y),(X,Y+1),90) :- site((X,Y)), site((X,Y+1)).
