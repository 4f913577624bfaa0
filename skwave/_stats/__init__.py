"""Statistics and process formulas on plain arrays, which several families of methods share."""
