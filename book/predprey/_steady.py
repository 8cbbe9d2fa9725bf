"""Continuation problems for equilibria, fixed points and the periodic points of maps."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from ._continuation import Axis, Node, Problem, differences
from ._equilibria import growth, jacobian_at
from ._model import Model
from ._roots import balance, balance_key
from ._system import Array, Mask, Sides, gradients


def face_of(model: Model, state: Array) -> Mask:
    return tuple((np.array(model._invariant) & (state == 0)).tolist())


def balance_at(
    model: Model, state: Array, p: Array, zero: Mask, sides: Sides | None, varied: Sequence[int]
) -> tuple[Array, Array]:
    """The steady-state equations of a face, and their slopes by free variable and parameter."""
    system = model._system
    free = [i for i, gone in enumerate(zero) if not gone]

    def build() -> list[sp.Expr]:
        rows = [balance(model, zero, sides)[i] for i in free]
        return rows + gradients(rows, [system.x[i] for i in free] + [system.p[k] for k in varied])

    key = ("balance", balance_key(model, zero, sides), tuple(varied))
    values = system.evaluate(key, build, state, p).astype(float)
    return values[: len(free)], values[len(free) :].reshape(len(free), len(free) + len(varied))


def settle(
    model: Model, state: Array, p: Array, varied: Sequence[int] = ()
) -> tuple[Array, Array] | None:
    """The equilibrium near `state` at other parameter values, and how it moves with each."""
    zero, state = face_of(model, state), state.copy()
    free = ~np.array(zero)
    count, drift = free.sum(), np.zeros((len(state), len(varied)))
    for _ in range(20):
        value, slopes = balance_at(model, state, p, zero, None, varied)
        try:
            solved = np.linalg.solve(slopes[:, :count], np.column_stack([value, slopes[:, count:]]))
        except np.linalg.LinAlgError:
            return None
        state[free] -= solved[:, 0]
        if (np.abs(solved[:, 0]) < 1e-12 * model._scale[free]).all():
            drift[free] = -solved[:, 1:]
            return (state, drift) if (state[free & model._invariant] > 0).all() else None
    return None


@np.errstate(all="ignore")
def compose(
    model: Model, state: Array, p: Array, period: int, varied: Sequence[int] = ()
) -> tuple[Array, Array]:
    """The orbit of a map over `period` steps, and the derivatives of its last point."""
    system, n = model._system, len(state)
    symbols = [*system.x, *(system.p[k] for k in varied)]
    orbit = [state]
    slopes = np.zeros((n, len(symbols), *state.shape[1:]))
    slopes[range(n), range(n)] = 1
    for _ in range(period):
        x = np.where(orbit[-1] == 0, 1e-100 * model._scale.min(), orbit[-1])  # in case of 0/0
        values = system.evaluate(
            ("compose", tuple(varied)),
            lambda: system.field + gradients(system.field, symbols),
            x,
            p,
        )
        local = values[n:].reshape(slopes.shape)
        slopes = np.einsum("ij...,jk...->ik...", local[:, :n], slopes)
        slopes[:, n:] += local[:, n:]
        stays = (orbit[-1] == 0).T & np.array(model._invariant)
        orbit.append(np.where(stays.T, 0, values[:n]))
    return np.array(orbit), slopes


class Steady(Problem):
    """Steady states on one face and one smooth piece; for a map, points of a given period.

    z holds the free variables over their scale, then the parameters. A node's data is the full
    Jacobian, or None.
    """

    def __init__(
        self, model: Model, axes: Sequence[Axis], zero: Mask, sides: Sides | None, period: int = 1
    ) -> None:
        self.zero, self.sides, self.period = zero, sides, period
        self.free = np.flatnonzero(~np.array(zero))
        self.scale = model._scale[self.free]
        box = model._box / model._scale[:, None]
        # A branch may run along an edge that is not invariant; rounding must not push it out.
        box = box + 1e-9 * np.column_stack([np.array(model._invariant) - 1.0, np.ones(len(box))])
        if period > 1:
            box = np.where(box > 1e-6, 10 * box, box)
        super().__init__(model, axes, box[self.free])
        self.varied = [axis.index for axis in axes]

    def pack(self, state: Array, p: Array) -> Array:
        return np.append(state[self.free] / self.scale, self.positions(p))

    def evaluate(self, z: Array, near: Node | None) -> Node | None:
        model, free, p = self.model, self.free, self.parameters(z)
        state = np.zeros(len(self.zero))
        state[free] = z[: free.size] * self.scale
        if self.period == 1:
            value, slopes = balance_at(model, state, p, self.zero, self.sides, self.varied)
        else:
            orbit, slopes = compose(model, state, p, self.period, self.varied)
            value = (orbit[-1] - state)[free]
            columns = [*free, *range(len(state), slopes.shape[1])]
            slopes = (slopes - np.eye(*slopes.shape))[free][:, columns]
        node = Node(z, value, slopes * np.append(self.scale, self.slopes(z)), p, state)
        if self.period > 1:
            # The two halves of a doubled cycle swap places where it meets its parent.
            half = (orbit[self.period // 2] - state) / model._scale
            side = 1 if near is None or half @ near.shape >= 0 else -1
            node.shape, node.limits["halving"] = (
                side * half,
                side * float(np.linalg.norm(half)) - 1e-4,
            )
            least = (orbit / model._scale)[:, np.array(model._populations)].min(initial=1)
            node.limits["quadrant"] = least + 1e-12
        return node

    def orbit(self, node: Node) -> Array:
        return compose(self.model, node.state, node.p, self.period - 1)[0]

    def finish(self, node: Node) -> None:
        model, count = self.model, self.free.size
        if self.period == 1:
            node.data = jacobian_at(model, node.state, node.p, self.sides)
        else:
            node.data = compose(model, node.state, node.p, self.period)[1]
        if self.sides:
            signed = model._system.switch_values(node.state, node.p) * np.where(self.sides, 1, -1)
            node.limits |= {f"corner {k}": float(value) for k, value in enumerate(signed)}

        rows = node.jacobian / (np.linalg.norm(node.jacobian, axis=1, keepdims=True) + 1e-300)
        node.tests["fold"] = float(np.linalg.det(rows[:, :count]))
        if len(self.axes) == 1 and node.tangent.size:
            node.tests["branch"] = float(np.linalg.det(np.vstack([node.jacobian, node.tangent])))
            node.tests["branch"] /= self._unit(node)
        matrix = np.full((len(self.zero),) * 2, np.nan) if node.data is None else node.data
        identity = np.eye(len(matrix))
        with np.errstate(invalid="ignore"):
            det = float(np.linalg.det(matrix))
            flip = float(np.linalg.det(matrix + identity))
        rate = (
            1.0
            if model._discrete
            else float(np.abs(matrix.diagonal()).sum() + abs(det) ** (1 / len(matrix))) + 1e-300
        )
        for i in np.flatnonzero(self.zero):
            node.tests[f"invasion {i}"] = (matrix[i, i] - model._discrete) / rate
        if model._discrete:
            node.tests["flip"] = flip
        if count == 2 and model._discrete:
            node.tests["neimark-sacker"] = det - 1
        elif count == 2:
            node.tests["hopf"] = matrix.trace() / rate

    def _unit(self, node: Node) -> float:
        """The size of the branch test at the first node, which takes the units out of it."""
        if not hasattr(self, "_first"):
            self._first = abs(node.tests["branch"]) or 1.0
        return self._first


def rotation(model: Model, matrix: Array | None) -> float:
    """Positive when the eigenvalues are complex, as they are not at a neutral saddle."""
    if matrix is None:
        return np.nan
    det, half = np.linalg.det(matrix), matrix.trace() / 2
    return float(det - half**2 if model._discrete else det)


def is_stable(model: Model, matrix: Array | None) -> bool:
    return matrix is not None and bool(
        (growth(np.linalg.eigvals(matrix), model._discrete) < 0).all()
    )


class BranchPoint(Problem):
    """Where two branches cross: f + μψ = 0, with a unit ψ that annihilates f's derivatives.

    Newton's method on f alone is singular there. z is (ψ, μ) and then the z of the steady state.
    """

    tolerance = 1e-10

    def __init__(self, steady: Steady, z: Array, axis: int) -> None:
        self.steady, self.count = steady, steady.free.size
        self.columns = [*range(self.count), self.count + axis]
        box = [(-2, 2)] * (self.count + 1) + steady.box[: self.count].tolist()
        super().__init__(steady.model, steady.axes, box)
        here, beside = steady.evaluate(z, None), steady.evaluate(z + 1e-2, None)
        assert here is not None and beside is not None
        self.rows = (
            np.abs(np.nan_to_num(np.hstack([here.jacobian, beside.jacobian]))).max(axis=1) + 1e-300
        )
        psi = np.linalg.svd((here.jacobian / self.rows[:, None])[:, self.columns])[0][:, -1]
        self.guess = np.concatenate([psi, [0], z])

    def _equations(self, z: Array) -> tuple[Array, Node]:
        psi, mu = z[: self.count], z[self.count]
        node = self.steady.evaluate(z[self.count + 1 :], None)
        assert node is not None
        slopes = (psi / self.rows) @ node.jacobian[:, self.columns]
        return np.concatenate([node.residual / self.rows + mu * psi, slopes, [psi @ psi - 1]]), node

    def evaluate(self, z: Array, near: Node | None) -> Node | None:
        value, node = self._equations(z)
        slopes = differences(lambda w: self._equations(w)[0], z, value, 1e-7)
        assert slopes is not None
        return Node(
            z, value, slopes, node.p, node.state, limits={"imperfect": 1e-8 - abs(z[self.count])}
        )
