% dora and emil each wait for the other, so they come only if dora makes up her mind.
needs(anna,0). needs(bert,1). needs(carl,2). needs(dora,1). needs(emil,1).
knows(bert,anna). knows(carl,anna). knows(carl,bert). knows(dora,emil). knows(emil,dora).
undecided(dora).
