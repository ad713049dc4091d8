"""A meshed four-bus MATPOWER case, with gaps in its bus numbers and a line that binds."""

import numpy as np


def bus(number, kind=1, load=0, shunt=0):
    return [number, kind, load, 0, shunt, 0, 1, 1, 0, 230, 1, 1.1, 0.9]


def gen(at, most, least=0, status=1):
    return [at, 0, 0, 0, 0, 1, 100, status, most, least, *[0] * 11]


def branch(start, end, x, rating=0, *, tap=0, shift=0, status=1, angles=(-360, 360)):
    return [start, end, 0.01, x, 0, rating, 0, 0, tap, shift, status, *angles]


def polynomial(*coefficients):
    return [2, 0, 0, len(coefficients), *coefficients, *[0] * (6 - len(coefficients))]


def piecewise(*coordinates):
    return [1, 0, 0, len(coordinates) // 2, *coordinates, *[0] * (6 - len(coordinates))]


def small_case(**more_rows):
    rows = {
        "bus": [bus(7, 3), bus(20, 2, 40), bus(3, 1, 150), bus(105, 1, 60.5)],
        "gen": [gen(7, 300, 10), gen(20, 300)],
        "branch": [
            branch(7, 20, 0.1),
            branch(7, 3, 0.12, 90),
            branch(20, 105, 0.2, 500),
            branch(3, 105, 0.08),
            branch(20, 3, 0.15),
        ],
        "gencost": [polynomial(12, 100), polynomial(31, 0)],
    }
    matrices = {name: np.array(r + more_rows.get(name, []), float) for name, r in rows.items()}
    return {"version": "2", "baseMVA": 80.0, **matrices}


def script(case):
    """The case as a .m file. Its first bus is on line 5."""
    lines = ["function mpc = small", "mpc.version = '2';", f"mpc.baseMVA = {case['baseMVA']};"]
    for name in ("bus", "gen", "branch", "gencost"):
        rows = ["\t" + "\t".join(f"{value:.17g}" for value in row) + ";" for row in case[name]]
        lines += [f"mpc.{name} = [", *rows, "];"]
    return "\n".join(lines) + "\n"
