"""The errors of a spectral calibration, which are smooth in wavelength.

Errors independent at each pixel would average out, and a wholly common one cancels, so it is the
lengths in between that matter.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from sunproof._numerics.curves import gathered
from sunproof._numerics.floats import Floats
from sunproof.procedures import (
    ErrorDraws,
    MonteCarloBudget,
    Term,
    UncertaintyInputs,
    monte_carlo_budget,
)
from sunproof.units import magnitude

# Where no correlation length is stated, whichever of these gives the most uncertainty is used.
_LENGTHS_NM = (25.0, 50.0, 100.0, 200.0, 400.0)
_NODES_PER_LENGTH = 5
_SPAN_NM = (200.0, 4100.0)
_TRIAL_DRAWS = 400

Lengths = dict[str, float]


@lru_cache(maxsize=16)
def _modes(length: float) -> tuple[Floats, Floats]:
    """Return wavelengths and basis shapes for drawing a smooth error over a spectrum.

    The shapes' random sum has the correlation exp(-Δλ²/2L²) and a standard deviation of one.
    """
    step = length / _NODES_PER_LENGTH
    nodes = np.arange(_SPAN_NM[0], _SPAN_NM[1] + step, step)
    centres = np.arange(nodes[0] - 3 * length, nodes[-1] + 3 * length, length / 2)
    shapes = np.exp(-(((nodes - centres[:, None]) / length) ** 2))
    return nodes, shapes / np.sqrt(np.sum(shapes**2, axis=0))


def _amplitudes(errors: ErrorDraws, name: str, shapes: Floats) -> Floats:
    return errors.size(name) * errors.generator(name).normal(size=(errors.count, len(shapes)))


def smooth_curves(errors: ErrorDraws, name: str, length: float, nm: Floats) -> Floats:
    """Draw the relative error of a curve at each of its wavelengths."""
    if not errors.size(name):
        return np.zeros((errors.count, 1))
    nodes, shapes = _modes(length)
    near = shapes[:, (nodes > nm[0] - length) & (nodes < nm[-1] + length)].max(axis=1) > 1e-6
    at_nm = np.array([np.interp(nm, nodes, shape) for shape in shapes[near]])
    drawn: Floats = _amplitudes(errors, name, shapes)[:, near] @ at_nm
    return drawn


def smooth_sums(errors: ErrorDraws, name: str, length: float, nm: Floats, parts: Floats) -> Floats:
    """Draw the error that a smooth error of a curve causes in the sum of each column of `parts`."""
    if not errors.size(name):
        return np.zeros((errors.count, parts.shape[1]))
    nodes, shapes = _modes(length)
    on_nodes = np.column_stack([gathered(nm, column, nodes) for column in parts.T])
    return _amplitudes(errors, name, shapes) @ (shapes @ on_nodes)


def with_lengths(
    terms: Sequence[Term],
    tables: dict[str, str],
    stated: UncertaintyInputs,
    model: Callable[[ErrorDraws, Lengths], Floats],
    *count: int,
) -> MonteCarloBudget:
    """Run the model with each table's stated correlation length, or else the worst-case one."""
    by_name = {term.name: term for term in terms}
    lengths = {table: _correlation_nm(table, stated) or _LENGTHS_NM[-1] for table in tables}
    for table, name in tables.items():
        term, how = by_name[name], "stated"
        if term.size and _correlation_nm(table, stated) is None:
            trial, how = ErrorDraws([term], _TRIAL_DRAWS), "worst case"
            sizes = {
                nm: model(trial, lengths | {table: nm}).std(axis=0).max() for nm in _LENGTHS_NM
            }
            lengths[table] = max(sizes, key=sizes.__getitem__)
        if term.size:
            basis = f"{term.basis}, correlated over {lengths[table]:g} nm ({how})"
            by_name[name] = replace(term, basis=basis)
    return monte_carlo_budget(list(by_name.values()), lambda errors: model(errors, lengths), *count)


def _correlation_nm(table: str, stated: UncertaintyInputs) -> float | None:
    length = stated.setting(f"{table}.correlation_length")
    return None if length is None else float(magnitude(length, "nm"))
