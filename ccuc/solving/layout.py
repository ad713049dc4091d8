"""Two ways to lay a minimisation out as a ``Program``, which give the same rows and columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.constraints import Equality, Inequality
from scipy import sparse

from ccuc.errors import InputError
from ccuc.solving.affine import AffineReader, NotPlainError, positions, stacked
from ccuc.solving.program import Program

_PLAIN = ("bounds", "integer")
_NOT_LINEAR = (
    "an added constraint or cost is not linear or convex piecewise-linear; "
    "for a quadratic cost, add a ccuc.SquareCost"
)


class Layout(NamedTuple):
    """A ``program``, with each variable's first column and each constraint's rows, by their ids."""

    program: Program
    first_column: dict[int, int]
    rows: dict[int, range]


def lay_out(problem: cp.Problem) -> Layout:
    """Directly where that can be done, and otherwise by cvxpy."""
    try:
        return lay_out_directly(problem)
    except NotPlainError:
        return lay_out_by_cvxpy(problem)


def lay_out_directly(problem: cp.Problem) -> Layout:
    """For affine rows and costs, over variables that have no attribute but bounds and wholeness."""
    variables = problem.variables()
    equations, limits = (
        [constraint for constraint in problem.constraints if type(constraint) is kind]
        for kind in (Equality, Inequality)
    )
    constraints = equations + limits
    if not variables or not constraints or len(constraints) < len(problem.constraints):
        raise NotPlainError
    lower, upper, integer = map(np.concatenate, zip(*map(_domain, variables), strict=True))
    first_column = {key: span.start for key, span in _spans(variables).items()}
    reader = AffineReader(first_column, len(lower))
    cost, offset = reader.read(problem.objective.expr)
    matrix, constant = stacked(
        [
            reader.read(constraint.expr).take(np.argsort(positions(0, constraint.shape), None))
            for constraint in constraints
        ]
    )
    if not all(np.isfinite(part).all() for part in (cost.data, offset, matrix.data, constant)):
        raise NotPlainError
    equalities = sum(constraint.size for constraint in equations)
    program = _program(
        cost.toarray()[0], offset[0], matrix, -constant, equalities, lower, upper, integer
    )
    return Layout(program, first_column, _spans(constraints))


def lay_out_by_cvxpy(problem: cp.Problem) -> Layout:
    """For all that cvxpy can make linear, such as an added ``cp.abs`` or ``cp.maximum``."""
    data, chain, inverse = _problem_data(problem)
    count = len(data["c"])
    lower, upper = np.full(count, -np.inf), np.full(count, np.inf)
    for bounds, given in ((lower, data["lower_bounds"]), (upper, data["upper_bounds"])):
        if given is not None:
            bounds[:] = given
    binary = np.array(data["bool_vars_idx"], int)
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer = np.zeros(count, bool)
    integer[binary] = integer[np.array(data["int_vars_idx"], int)] = True
    matrix, offset = sparse.csr_array(data["A"]), inverse[-1]["offset"]
    program = _program(
        data["c"], offset, matrix, data["b"], data["dims"].zero, lower, upper, integer
    )
    rows = _spans(data["param_prob"].constraints)
    rewritten = chain.compose_constr_id_map()
    rows |= {key: rows.get(new, range(0)) for key, new in rewritten.items()}
    return Layout(program, data["param_prob"].var_id_to_col, rows)


def _domain(variable: cp.Variable) -> tuple[np.ndarray, ...]:
    """Each entry's lower and upper bound, and whether it is whole, in the order of the columns."""
    bounds, whole = variable.bounds or (-np.inf, np.inf), variable.attributes["integer"]
    others = [flag for name, flag in variable.attributes.items() if name not in _PLAIN]
    numeric = all(isinstance(bound, np.ndarray | float | int) for bound in bounds)
    if not (numeric and isinstance(whole, bool) and all(flag is False for flag in others)):
        raise NotPlainError
    return tuple(np.broadcast_to(part, variable.shape).ravel("F") for part in (*bounds, whole))


def _spans(parts: Sequence[cp.Variable | cp.Constraint]) -> dict[int, range]:
    """The places that each part takes, by its id, when they are laid end to end."""
    ends = np.cumsum([part.size for part in parts], dtype=int).tolist()
    return {part.id: range(end - part.size, end) for part, end in zip(parts, ends, strict=True)}


def _problem_data(problem: cp.Problem) -> tuple[dict[str, Any], Any, list[Any]]:
    """The arrays are the same for every solver, so they are always asked for in HiGHS's form."""
    if unset := [parameter for parameter in problem.parameters() if parameter.value is None]:
        raise InputError(f"the parameter {unset[0].name()!r} has no value; set its `value` first")
    try:
        data, chain, inverse = problem.get_problem_data(
            cp.HIGHS, ignore_dpp=True, canon_backend=cp.COO_CANON_BACKEND
        )
    except (cp.SolverError, cp.DCPError) as error:
        raise InputError(_NOT_LINEAR) from error
    if "c" not in data:  # With no integers, cvxpy offers HiGHS a quadratic program.
        raise InputError(_NOT_LINEAR)
    return data, chain, inverse


def _program(
    cost: np.ndarray,
    offset: float,
    matrix: sparse.csr_array,
    row_upper: np.ndarray,
    equalities: int,
    lower: np.ndarray,
    upper: np.ndarray,
    integer: np.ndarray,
) -> Program:
    """The first rows are ``equalities``, and the bounds of whole columns are made whole."""
    lower = np.where(integer, np.ceil(lower - 1e-9), lower)
    upper = np.where(integer, np.floor(upper + 1e-9), upper)
    matrix.eliminate_zeros()
    matrix.sort_indices()
    row_lower = np.where(np.arange(len(row_upper)) < equalities, row_upper, -np.inf)
    return Program(cost, float(offset), matrix, row_lower, row_upper, lower, upper, integer)
