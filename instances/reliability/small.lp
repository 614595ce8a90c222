% A bridge: two routes from the plant to the town, and a cable between them.
% The town is supplied with a probability of 0.97848.
source(plant).
site(north; south; town).
link(plant,north,90). link(north,town,90).
link(plant,south,90). link(south,town,90).
link(north,south,90).
