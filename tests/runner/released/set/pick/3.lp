option(3..9).
