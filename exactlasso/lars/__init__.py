"""The solution at one lambda, and the path, of the one core problem."""
