% The acorn, which settles after 5,206 generations with 633 cells.
seed(1,0). seed(3,1). seed(0,2). seed(1,2). seed(4,2). seed(5,2). seed(6,2).
generations(5206).
