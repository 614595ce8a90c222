% Party invitations. An instance gives needs(Guest,Friends), knows/2, and may give undecided/1.
#defined undecided/1.

% An undecided guest may come alone.
{ comes(X) } :- undecided(X).

% A guest comes if enough friends do. The count is recursive, so --aggregates decides what it means.
comes(X) :- needs(X,K), #count { Y : knows(X,Y), comes(Y) } >= K.

#show comes/1.
