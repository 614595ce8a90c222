% Graph colouring. An instance gives colours/1 and edge/2.

node(X) :- edge(X,_).
node(Y) :- edge(_,Y).

% Each node gets one colour.
{ colour(N,1..K) } = 1 :- node(N), colours(K).

% Neighbours differ.
:- edge(X,Y), colour(X,C), colour(Y,C).

#show colour/2.
