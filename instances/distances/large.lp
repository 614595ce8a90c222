% 100,000 towns with three roads out of each.
#const towns = 100000.
town(0..towns-1). depot(0).
road(T, (T*F+1) \ towns, 1 + (T*F) \ 97) :- town(T), F = (1;7;31).
