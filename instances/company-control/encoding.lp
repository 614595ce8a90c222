% Who controls whom. An instance gives owns(Owner,Company,Percent), and may give
% for_sale(Buyer,Company,Percent) for stakes that the buyer is free to take.
#defined for_sale/3.

{ buys(X,Y,P) } :- for_sale(X,Y,P).
holds(X,Y,P,old) :- owns(X,Y,P).
holds(X,Y,P,new) :- buys(X,Y,P).

% A company votes its own shares, and those of the companies that it controls.
votes(X,Y,P,(X,Lot)) :- holds(X,Y,P,Lot).
votes(X,Y,P,(Z,Lot)) :- controls(X,Z), holds(Z,Y,P,Lot), X != Y.

% The sum is recursive, so --aggregates decides what it means.
controls(X,Y) :- votes(X,Y,_,_), #sum { P,Source : votes(X,Y,P,Source) } > 50.

#show controls/2.
#show buys/3.
