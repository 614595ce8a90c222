% The distances are a 0, b 3, c 1 and d 5; e cannot be reached.
town(a;b;c;d;e). depot(a).
road(a,b,4). road(a,c,1). road(c,b,2). road(b,d,2). road(d,a,1). road(e,a,1).
