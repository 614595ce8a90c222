% Sussman's anomaly.
#const horizon = 3.
initial(a,table). initial(b,table). initial(c,a).
goal(a,b). goal(b,c). goal(c,table).
