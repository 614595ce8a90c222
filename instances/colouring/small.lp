% The Petersen graph.
colours(3).
edge(I,(I+1)\5) :- I = 0..4.
edge(I,I+5) :- I = 0..4.
edge(I+5,(I+2)\5+5) :- I = 0..4.
