"""General losses: a high-precision search, then a proof in ball arithmetic."""
