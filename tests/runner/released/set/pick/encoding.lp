1 { pick(X) : option(X) } 1. #minimize { X : pick(X) }. #show pick/1.
