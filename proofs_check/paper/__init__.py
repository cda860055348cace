"""The claims of Tibshirani's "The Lasso Problem and Uniqueness", as checks that run."""
