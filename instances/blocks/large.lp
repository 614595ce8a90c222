% The bottom block of a tower must go on top.
#const height = 12.
#const horizon = 2*height - 2.
initial(1,table). initial(B,B-1) :- B = 2..height.
goal(2,table). goal(B,B-1) :- B = 3..height. goal(1,height).
