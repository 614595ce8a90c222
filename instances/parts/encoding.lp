% The price of each assembly, with #sum inside the recursion.
% Input: bought(Part,Price) and needs(Assembly,Part,Count), without a cycle.
assembly(A) :- needs(A,_,_).
price(P,C) :- bought(P,C).
price(A,C) :- assembly(A), C = #sum { N*K,P : needs(A,P,N), price(P,K) }.

#show price/2.
