% c wins by moving to d; a and b can move back and forth forever.
move(a,b). move(b,a). move(b,c). move(c,d).
