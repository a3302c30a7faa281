"""Measures of a front's quality. A front here is an array with a row per point, every objective minimised."""

import moocore
import numpy as np

from clsc.model.matrix import Floats

REFERENCE = 1.1  # the hypervolume's reference point, where the best value of each objective is 0 and the worst 1
SAMPLES = 2000  # points that stand for the segments of an exact front


def filled(points: Floats, joins_next: Floats) -> Floats:
    """The points, and many more along each segment."""
    starts = np.flatnonzero(joins_next[:-1])
    shares = np.linspace(0, 1, max(SAMPLES // max(len(starts), 1), 20))[1:-1, None]
    return np.vstack([points, *(points[i] + shares * (points[i + 1] - points[i]) for i in starts)])


def scaled(fronts: list[Floats]) -> list[Floats]:
    """Each front, with 0 and 1 at the best and worst values among the points that no front dominates."""
    best = moocore.filter_dominated(np.vstack(fronts))
    ranges = np.ptp(best, axis=0)
    ranges = np.where(ranges > 1e-10 * np.abs(best).max(axis=0), ranges, np.maximum(np.abs(best).max(axis=0), 1e-300))
    return [(front - best.min(axis=0)) / ranges for front in fronts]


def hypervolume(front: Floats) -> float:
    """Of a scaled front."""
    return float(moocore.hypervolume(front, ref=np.full(front.shape[1], REFERENCE)))


def coverage(front: Floats, joins_next: Floats, other: Floats) -> float:
    """The share of the other front's points that this one weakly dominates (Zitzler and Thiele 1999), both scaled."""
    other = other + 1e-7
    covered = np.array([np.all(front <= point, axis=1).any() for point in other])
    for i in np.flatnonzero(joins_next[:-1]):
        (x0, y0), (x1, y1) = front[i], front[i + 1]
        covered |= (other[:, 0] >= x0) & (other[:, 1] >= np.interp(other[:, 0], (x0, x1), (y0, y1)))
    return float(covered.mean())


def relative_errors(front: Floats, optimum: Floats) -> Floats:
    """In percent, how far each objective's best value is from the optimum (Mirmohammadi and Sahraeian 2018)."""
    error = np.abs(front.min(axis=0) - optimum)
    return 100 * np.divide(error, np.abs(optimum), out=np.where(error > 0, np.nan, 0.0), where=optimum != 0)


def anova(groups: list[Floats]) -> dict[str, float]:
    """One-way analysis of variance."""
    from scipy.stats import f

    values = np.concatenate(groups)
    between = sum(len(group) * (group.mean() - values.mean()) ** 2 for group in groups)
    within = sum(((group - group.mean()) ** 2).sum() for group in groups)
    degrees = len(groups) - 1, len(values) - len(groups)
    between, within = (float(s) if s > 1e-24 * (values**2).sum() else 0.0 for s in (between, within))
    ratio = between / degrees[0] / (within / degrees[1]) if within else np.inf if between else np.nan
    table = {"ss_between": between, "df_between": degrees[0], "ss_within": within, "df_within": degrees[1]}
    return table | {"F": ratio, "p": float(f.sf(ratio, *degrees))}
