"""Rationals, linear algebra and linear programs. Nothing here knows of the lasso."""
