"""What the solutions of a `System` do: their equilibria, cycles, extrema and exponents."""
