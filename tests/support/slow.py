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
