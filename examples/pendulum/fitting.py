"""The Python side of the pendulum example. A lampi list of pairs arrives as a list of tuples."""

from statistics import correlation, linear_regression


def fit_line(points: list[tuple[float, float]]) -> dict[str, float]:
    xs, ys = zip(*points, strict=True)
    slope, intercept = linear_regression(xs, ys)
    return {"slope": slope, "intercept": intercept, "correlation": correlation(xs, ys)}
