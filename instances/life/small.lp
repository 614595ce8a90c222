% A glider. After 40 generations it has moved ten cells along both axes.
seed(1,0). seed(2,1). seed(0,2). seed(1,2). seed(2,2).
generations(40).
