option(1..9).
