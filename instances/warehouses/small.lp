% Two small sites are cheaper than the one that serves all.
shop(1..4).
rent(north,3). serves(north,1..2).
rent(south,3). serves(south,3..4).
rent(centre,7). serves(centre,1..4).
