import ode_reference as ode


def own(equations, start, infected, transmission="beta", *, declare=None, **parameters):
    """Return a model as a user would declare it, from its equations and the defaults of its parameters."""
    body = {name: ode.Parameter(float(value)) for name, value in parameters.items()}
    body |= {"equations": staticmethod(equations), "start": start, "infected": tuple(infected.split())}
    return type("Own", (ode.Model,), body | {"transmission": transmission} | (declare or {}))()
