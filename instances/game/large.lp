% Take 1, 3 or 4 from a heap. Whoever cannot move loses.
#const heap = 100000.
move(N,N-K) :- N = 1..heap, K = (1;3;4), K <= N.
