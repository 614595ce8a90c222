% The R-pentomino, which settles after 1,103 generations with 116 cells.
seed(1,0). seed(2,0). seed(0,1). seed(1,1). seed(1,2).
generations(1103).
