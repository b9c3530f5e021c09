"""Fit Γ = σ0² I + Σ γ_h A_h by likelihood, keeping it a valid covariance matrix.

The best Γ is often on the edge of the valid ones. So Newton's method climbs the log-likelihood
plus μ log det Γ, which falls away at that edge, and μ is lowered in stages to almost nothing.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..auxiliary.regression import LEAST_VARIANCE, Model
from ..core.arrays import Floats, Integers, ratio
from ..core.matrices import diagonal_matrix, with_eigenvalues

BARRIERS = np.geomspace(1, 1e-9, 7)  # μ, times the number of areas
MOST_STEPS, MOST_HALVINGS = 50, 40
NEGLIGIBLE = 1e-7  # a σ0² of standardised data that only the barrier holds above zero


@dataclass(frozen=True)
class Likelihood:
    """For some `rows` of a model. Parameters are ``(rows, H)``: σ0², γ_1, …, γ_(H−1)."""

    model: Model
    rows: Integers
    patterns: Floats  # (H, D, D): the identity, then 1 for the pairs in each ring
    method: str

    def maximise(self) -> Floats:
        parameters = np.zeros((len(self.rows), len(self.patterns)))
        parameters[:, 0] = 0.5
        for barrier in BARRIERS / self.patterns.shape[-1]:
            moving = np.arange(len(self.rows))
            for _ in range(MOST_STEPS):
                parameters[moving], going = self._among(moving)._climb(parameters[moving], barrier)
                if not (moving := moving[going]).size:
                    break
        return np.where(parameters[:, :1] < NEGLIGIBLE, 0, parameters)

    def predict(self, parameters: Floats) -> tuple[Floats, ...]:
        """The parameters, β, its covariance, and each area's estimate, MSE and weight."""
        x, y = self.model.x, self.model.y[self.rows]
        gamma = self._gamma(parameters)
        precision, covariance, _ = self._inverses(gamma)
        beta = np.einsum("rij,rj->ri", covariance, np.einsum("rd,rdi->ri", y, precision @ x))
        smoother = gamma @ precision
        estimate = beta @ x.T + np.einsum("rij,rj->ri", smoother, y - beta @ x.T)
        unexplained = x - smoother @ x
        mse = parameters[:, :1] - np.sum(smoother * gamma, axis=-1)
        mse = np.maximum(mse, 0) + np.sum(unexplained @ covariance * unexplained, axis=-1)
        return parameters, beta, covariance, estimate, mse, 1 - np.einsum("rii->ri", smoother)

    def residual_variance(self, parameters: Floats) -> Floats:
        x, covariance = self.model.x, self._inverses(self._gamma(parameters))[1]
        of_direct = parameters[:, :1] + self.model.variance[self.rows]
        return np.asarray(of_direct - np.sum(x @ covariance * x, axis=-1))

    def _among(self, places: Integers) -> "Likelihood":
        return replace(self, rows=self.rows[places])

    def _gamma(self, parameters: Floats) -> Floats:
        return np.asarray(np.tensordot(parameters, self.patterns, axes=1), float)

    def _total_covariance(self, gamma: Floats) -> Floats:
        """Γ + V, with an unsampled area's row and column those of the identity."""
        sampled = self.model.sampled[self.rows]
        own = np.where(sampled, np.maximum(self.model.variance[self.rows], LEAST_VARIANCE), 1)
        return gamma * (sampled[:, None, :] & sampled[:, :, None]) + diagonal_matrix(own)

    def _inverses(self, gamma: Floats) -> tuple[Floats, Floats, Floats]:
        """(Γ + V)⁻¹; the covariance of β; and P, which also takes out the regression."""
        x, sampled = self.model.x, self.model.sampled[self.rows]
        precision = np.linalg.inv(self._total_covariance(gamma)) * sampled[:, None, :]
        weighted = precision @ x
        covariance = np.linalg.inv(x.T @ weighted).astype(float)
        return precision, covariance, precision - weighted @ covariance @ weighted.mT

    def height(self, parameters: Floats, barrier: float) -> Floats:
        gamma, sampled = self._gamma(parameters), self.model.sampled[self.rows]
        data = np.concatenate(
            [sampled[..., None] * self.model.x, self.model.y[self.rows, :, None]], axis=-1
        )
        total = self._total_covariance(gamma)
        squares = data.mT @ np.linalg.solve(total, data * sampled[..., None])
        information, cross = squares[:, :-1, :-1], squares[:, :-1, -1:]
        misfit = squares[:, -1, -1] - (cross.mT @ np.linalg.solve(information, cross))[:, 0, 0]
        misfit += np.linalg.slogdet(total)[1]
        if self.method == "reml":
            misfit += np.linalg.slogdet(information)[1]
        return np.asarray((barrier and barrier * np.linalg.slogdet(gamma)[1]) - misfit / 2)

    def _climb(self, parameters: Floats, barrier: float) -> tuple[Floats, np.ndarray]:
        """One Newton step, and whether each row has further to go."""
        gamma = self._gamma(parameters)
        precision, _, projection = self._inverses(gamma)
        residual = np.einsum("rij,rj->ri", projection, self.model.y[self.rows])
        pulled = np.einsum("hij,rj->rhi", self.patterns, residual, optimize=True)
        traced = (projection if self.method == "reml" else precision)[:, None] @ self.patterns
        whiten = np.linalg.inv(np.linalg.cholesky(gamma))[:, None]
        edge = whiten @ self.patterns @ whiten.mT

        def products(matrices: Floats) -> Floats:
            """tr(M_g M_h) for every g and h."""
            flat = (*matrices.shape[:2], -1)
            return matrices.reshape(flat) @ matrices.mT.reshape(flat).mT

        slope = (np.sum(pulled * residual[:, None], -1) - np.einsum("rhii->rh", traced)) / 2
        slope += barrier * np.einsum("rhii->rh", edge)
        curvature = (
            pulled @ projection @ pulled.mT - products(traced) / 2 + barrier * products(edge)
        )
        # Absolute eigenvalues turn a step toward a valley into one away from it.
        inverse = with_eigenvalues(curvature, lambda v: ratio(1, np.abs(v), otherwise=0))
        step = np.einsum("rgh,rh->rg", inverse, slope) * self.patterns.any(axis=(1, 2))
        promise = np.sum(step * slope, axis=-1)

        toward_edge = -np.linalg.eigvalsh(np.einsum("rh,rhij->rij", step, edge))[:, :1]
        step /= np.maximum(toward_edge / 0.97, 1)
        start, trying = self.height(parameters, barrier), np.arange(len(step))
        for _ in range(MOST_HALVINGS):
            reached = self._among(trying).height((parameters + step)[trying], barrier)
            if not (trying := trying[reached < start[trying] - 1e-11]).size:
                break
            step[trying] /= 2
        return parameters + step, promise > max(barrier / 10, 1e-11)
