"""How a model is declared: `Model`, its parameters, and the `System` that is made of it for an analysis."""
