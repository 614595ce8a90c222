% A wheel costs 52, and a bicycle 204.
bought(spoke,1). bought(rim,20). bought(frame,100).
needs(wheel,spoke,32). needs(wheel,rim,1). needs(bicycle,wheel,2). needs(bicycle,frame,1).
