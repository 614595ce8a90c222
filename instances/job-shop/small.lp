% Three jobs on three machines take 11 minutes.
step(frame,1,saw,3).   step(frame,2,drill,2). step(frame,3,paint,2).
step(door,1,saw,2).    step(door,2,paint,1).  step(door,3,drill,4).
step(shelf,1,drill,4). step(shelf,2,paint,3).
