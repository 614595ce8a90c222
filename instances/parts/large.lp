% Twelve layers of 5,000 assemblies, each made of three parts of the layer below.
#const width = 5000.
bought((0,I), 1 + I \ 9) :- I = 1..width.
needs((L,I), (L-1, 1 + (I*F) \ width), 1 + (I+F) \ 3) :- L = 1..12, I = 1..width, F = (1;7;31).
