"""The user's model, and its reduction to the core problem."""
