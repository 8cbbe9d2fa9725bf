"""Normal-form coefficients of Hopf, flip and Neimark–Sacker points: negative when supercritical.

Each needs the second and third derivatives only along the critical eigenvector q. They are the
first two derivatives of t ↦ J(x + tq), which Cauchy's integral formula gives almost to rounding.
"""

import numpy as np

from ._model import Model
from ._steady import compose
from ._system import Array, Sides


def _along(
    model: Model, state: Array, p: Array, q: Array, sides: Sides | None, period: int
) -> tuple[Array, Array]:
    """The matrices of v ↦ B(q, v) and v ↦ C(q, q, v)."""
    size = np.where(np.array(model._populations) & (state > 0), state, model._scale)
    circle = np.exp(2j * np.pi * np.arange(16) / 16)
    radius = 3e-3 / period / np.abs(q / size).max()
    points = state[:, None] + radius * q[:, None] * circle
    if period == 1:
        # A formula may be 0/0 on an axis.
        samples = [model._system.jacobian(np.where(points == 0, 1e-100, points), p, sides)]
    else:
        samples, real = [], compose(model, state, p, period - 1)[0]
        for centre in real:
            piece = model._system.sides(centre, p)
            points = np.where(points == 0, 1e-100, points)
            samples.append(model._system.jacobian(points, p, piece))
            points = model._system.value(points, p, piece)
    product = samples[0]
    for sample in samples[1:]:
        product = np.einsum("ijt,jkt->ikt", sample, product)
    return (product / circle).mean(axis=-1) / radius, 2 * (product / circle**2).mean(
        axis=-1
    ) / radius**2


def coefficient(
    kind: str,
    model: Model,
    state: Array,
    p: Array,
    matrix: Array,
    sides: Sides | None,
    period: int = 1,
) -> float:
    """With a unit eigenvector q and ⟨p, q⟩ = 1. The Hopf coefficient has the factor 1/2ω."""
    values, vectors = np.linalg.eig(matrix)
    k = np.abs(values + 1).argmin() if kind == "flip" else values.imag.argmax()
    critical, q, adjoint = values[k], vectors[:, k], np.linalg.inv(vectors)[k]
    second, third = _along(model, state, p, q, sides, period)
    identity, scale = np.eye(len(q)), model._scale

    def resolvent(shift: complex, vector: Array) -> Array:
        scaled = (shift * identity - matrix) * scale / scale[:, None]
        return scale * np.linalg.lstsq(scaled, vector / scale, rcond=1e-13)[0]

    if kind == "flip":
        return -float((adjoint @ (third @ q / 6 + second @ resolvent(1, second @ q) / 2)).real)
    rest, double = (0, 2 * critical) if kind == "hopf" else (1, critical**2)
    terms = adjoint @ np.column_stack(
        [
            third @ q.conj(),
            2 * second @ resolvent(rest, second @ q.conj()),
            second.conj() @ resolvent(double, second @ q),
        ]
    )
    terms /= 2 * (critical.imag if kind == "hopf" else critical)
    total = float(terms.sum().real)
    return total if abs(total) > 1e-9 * np.abs(terms).sum() else 0.0  # rounding has no sign
