"""The ODE model that a scenario tends to in a large, well-mixed population with short steps."""
