"""A model whose bifurcations are known in closed form. All forms are in one, so that it is compiled once."""

import numpy as np

import ode_reference as ode

CUSP, CIRCLE, FLIP, BAUTIN, TAKENS = range(5)
ANY = ode.Number(-np.inf, np.inf)


class NormalForm(ode.Model):
    """In the logarithms u and v of its classes, less a season that shifts u to and fro, it is one of these.

    CUSP:   u' = a + b u - u^3.
    CIRCLE: u' = 1 - a^2 - b^2 - u^2.
    FLIP:   u' = a u + b u^3 - u^5, in a frame that makes half a turn each season, so that u = 0 flips at a = 0.
    BAUTIN: the radius has r' = a r + b r^3 - r^5, and the angle grows at 2 + r^2.
    TAKENS: u' = v and v' = a + b u + u^2 - u v.
    """

    form = ode.Parameter(float(CUSP))
    a = ode.Parameter(0.0, domain=ANY)
    b = ode.Parameter(0.0, domain=ANY)
    season = ode.Parameter(0.0)

    start = {"U": 1.5, "V": 1.1}
    infected = ("U",)
    transmission = "a"
    forcing = "season"
    transient = 200
    window = 24

    @staticmethod
    def equations(t, y, p):
        u, v = np.log(y[0]) - p.season * np.sin(2 * np.pi * t), np.log(y[1])
        du, dv = p.a + p.b * u - u * u * u, -v
        if p.form == CIRCLE:
            du = 1 - p.a**2 - p.b**2 - u * u
        elif p.form == FLIP:
            cos, sin = np.cos(np.pi * t), np.sin(np.pi * t)
            along, across = cos * u + sin * v, cos * v - sin * u
            square = along * along
            grows = along * (p.a + square * (p.b - square))
            du, dv = cos * grows + sin * across - np.pi * v, sin * grows - cos * across + np.pi * u
        elif p.form == BAUTIN:
            square = u * u + v * v
            growth, turning = p.a + square * (p.b - square), 2 + square
            du, dv = growth * u - turning * v, growth * v + turning * u
        elif p.form == TAKENS:
            du, dv = v, p.a + p.b * u + u * u - u * v
        return y[0] * (du + 2 * np.pi * p.season * np.cos(2 * np.pi * t)), y[1] * dv


def at(u, v=0.0):
    """Return the state with some logarithms."""
    return {"U": np.exp(u), "V": np.exp(v)}
