% Groups of ten companies. Each is owned by the two before it, around a cycle, and partly by
% a company of the next group. Every fifth has a stake for sale.
#const companies = 2000.
company(0..companies-1).
owns(X, X/10*10 + (X+1)\10, 45 + X*7\11) :- company(X).
owns(X, X/10*10 + (X+2)\10, 10 + X*3\13) :- company(X).
owns(X, (X+10)\companies, 9) :- company(X).
for_sale(X, X/10*10 + (X+1)\10, 8) :- company(X), X\5 = 0.
