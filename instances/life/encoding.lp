% Conway's Life on an endless board. Each generation counts its neighbours in the one before.
% Input: seed(X,Y) for each living cell, and generations(N).
offset(I,J) :- I = -1..1, J = -1..1, (I,J) != (0,0).
alive(0,X,Y) :- seed(X,Y).
beside(T,X+I,Y+J) :- alive(T,X,Y), offset(I,J), generations(N), T < N.
neighbours(T,X,Y,K) :- beside(T,X,Y), K = #count { I,J : offset(I,J), alive(T,X+I,Y+J) }.
alive(T+1,X,Y) :- neighbours(T,X,Y,3).
alive(T+1,X,Y) :- neighbours(T,X,Y,2), alive(T,X,Y).

#show.
#show cell(X,Y) : alive(N,X,Y), generations(N).
