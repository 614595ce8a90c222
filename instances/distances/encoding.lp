% Shortest distances from a depot, with #min inside the recursion.
% Input: town/1, depot/1 and road(From,To,Length). Roads may form cycles.
route(T,0) :- depot(T).
route(To,D+L) :- distance(From,D), road(From,To,L).
distance(T,D) :- town(T), D = #min { C : route(T,C) }, D < #sup.

#show distance/2.
