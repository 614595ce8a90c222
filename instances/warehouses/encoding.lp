% Which warehouses to open. An instance gives rent(Site,Cost), shop/1 and serves(Site,Shop).

{ open(S) } :- rent(S,_).

% Every shop has an open warehouse.
supplied(Shop) :- open(S), serves(S,Shop).
:- shop(Shop), not supplied(Shop).

#minimize { Cost,S : open(S), rent(S,Cost) }.

#show open/1.
