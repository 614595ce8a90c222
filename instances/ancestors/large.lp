% A line of 200,000 generations: the whole relation would have 20 billion atoms.
parent(X,X+1) :- X = 1..200000.
asked(199000).
