"""The solution set K, block by block: bounds, verdicts, faces, and their course along the path."""
