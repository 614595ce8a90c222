% a controls b directly, and c and d only with the help of others.
owns(a,b,60). owns(a,c,15). owns(b,c,40).
owns(a,d,25). owns(c,d,30).
