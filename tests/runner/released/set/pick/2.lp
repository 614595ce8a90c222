option(2..9).
