"""Slow, obvious versions of the statistics, written from the formulas with dense matrices."""

import numpy as np
from scipy import optimize, stats


def positive_logs(counts):
    years = np.flatnonzero(counts > 0)
    return years, np.log(counts[years])


def dennis(counts):
    years, logs = positive_logs(counts)
    changes, gaps = np.diff(logs), np.diff(years)
    mu = changes.sum() / gaps.sum()
    variance = ((changes - mu * gaps) ** 2 / gaps).sum() / (len(gaps) - 1)
    return mu, variance, stats.t.ppf(0.975, len(gaps) - 1) * np.sqrt(variance / gaps.sum())


def log_running_sums(counts, length=4):
    known = np.flatnonzero(~np.isnan(counts))
    return np.log(np.convolve(np.interp(np.arange(len(counts)), known, counts[known]), np.ones(length), "valid"))


def dennis_holmes(counts, length=4, largest_lag=4):
    sums, lags = log_running_sums(counts, length), np.arange(1, largest_lag + 1)
    variances = [np.var(sums[lag:] - sums[:-lag], ddof=1) for lag in lags]
    process = max(np.polyfit(lags, variances, 1)[0], 1e-5)
    return (sums[-1] - sums[0]) / (len(counts) - length), process, max(0, (dennis(counts)[1] - process) / 2)


def state_space(counts, share, restricted):
    """Log-likelihood, mu, total variance and the standard error of mu, at one share."""
    years, logs = positive_logs(counts)
    steps = years - years[0] + 1
    covariance = share * np.minimum.outer(steps, steps) + (1 - share) * np.eye(len(steps))
    design, inverse = np.column_stack([np.ones(len(steps)), steps]), np.linalg.inv(covariance)
    information = design.T @ inverse @ design
    coefficients = np.linalg.solve(information, design.T @ inverse @ logs)
    residuals = logs - design @ coefficients
    size = len(steps) - 2 * restricted
    total = residuals @ inverse @ residuals / size
    determinant = np.linalg.slogdet(covariance)[1] + restricted * np.linalg.slogdet(information)[1]
    log_likelihood = -(size * np.log(2 * np.pi * total) + determinant + size) / 2
    return log_likelihood, coefficients[1], total, np.sqrt(total * np.linalg.inv(information)[1, 1])


def best_share(counts, restricted):
    def loss(share):
        return -state_space(counts, share, restricted)[0]

    grid = np.linspace(0, 1, 101) ** 2
    best = int(np.argmin([loss(share) for share in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, 100)]
    refined = optimize.minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-10}).x
    return min(grid[best], refined, key=loss)


def multistock(logs, process, correlation, noise, restricted=False, step=None, more=None):
    """Log-likelihood, smoothed states with their errors, and drifts with theirs, for a row of log counts a stock."""
    n, n_years = logs.shape
    years, seen = np.arange(1, n_years + 1), ~np.isnan(logs.ravel())
    deviations = np.sqrt(np.broadcast_to(process, n))
    between = np.outer(deviations, deviations) * np.where(np.eye(n), 1, correlation)
    walks = np.kron(between, np.minimum.outer(years, years))
    design = np.kron(np.eye(n), np.column_stack([np.ones(n_years), years]))
    if step is not None:
        design = np.column_stack([design, np.tile(np.maximum(years - step, 0), n)])
    if more is not None:
        design = np.column_stack([design, more])
    noises = np.ravel(noise) if np.ndim(noise) == 2 else np.repeat(np.broadcast_to(noise, n), n_years)
    inverse = np.linalg.inv((walks + np.diag(noises))[np.ix_(seen, seen)])
    covariance = np.linalg.inv(design[seen].T @ inverse @ design[seen])
    coefficients = covariance @ design[seen].T @ inverse @ logs.ravel()[seen]
    residuals = logs.ravel()[seen] - design[seen] @ coefficients
    size = seen.sum() - restricted * len(coefficients)
    determinant = -np.linalg.slogdet(inverse)[1] - restricted * np.linalg.slogdet(covariance)[1]
    gain = walks[:, seen] @ inverse
    unexplained = design - gain @ design[seen]
    errors = walks - gain @ walks[seen] + unexplained @ covariance @ unexplained.T
    return {
        "log_likelihood": -(size * np.log(2 * np.pi) + determinant + residuals @ inverse @ residuals) / 2,
        "log_state": (design @ coefficients + gain @ residuals).reshape(n, -1),
        "log_state_se": np.sqrt(np.abs(np.diag(errors))).reshape(n, -1),
        "mu": coefficients[1 : 2 * n : 2],
        "mu_se": np.sqrt(np.diag(covariance))[1 : 2 * n : 2],
    } | ({} if more is None else {"more": coefficients[2 * n :], "more_covariance": covariance[2 * n :, 2 * n :]})
