"""Small matrices as flat lists of Python floats, which round alike on every machine, as BLAS and
LAPACK do not.
"""

IDENTITY = [1.0, 0, 0, 0, 1, 0, 0, 0, 1]


def invert_affine(m: list[float]) -> list[float]:
    """All zeros if there is no inverse, as in OpenCV."""
    determinant = m[0] * m[4] - m[1] * m[3]
    scale = 1 / determinant if determinant else 0.0
    a, b, c, d = m[4] * scale, -m[1] * scale, -m[3] * scale, m[0] * scale
    return [a, b, -a * m[2] - b * m[5], c, d, -c * m[2] - d * m[5]]


def invert_3x3(m: list[float]) -> list[float]:
    """All zeros if there is no inverse, as in OpenCV."""
    a, b, c, d, e, f, g, h, i = m
    first, second, third = e * i - f * h, f * g - d * i, d * h - e * g
    determinant = a * first + b * second + c * third
    scale = 1 / determinant if determinant else 0.0
    return [
        *(first * scale, (c * h - b * i) * scale, (b * f - c * e) * scale),
        *(second * scale, (a * i - c * g) * scale, (c * d - a * f) * scale),
        *(third * scale, (b * g - a * h) * scale, (a * e - b * d) * scale),
    ]


def multiply_3x3(left: list[float], right: list[float]) -> list[float]:
    return [
        left[row] * right[column]
        + left[row + 1] * right[column + 3]
        + left[row + 2] * right[column + 6]
        for row in (0, 3, 6)
        for column in (0, 1, 2)
    ]


def solve(equations: list[list[float]]) -> list[float] | None:
    """The unknowns of n equations, each n factors and a total. None if they do not settle them."""
    rows, count = list(equations), len(equations)
    for column in range(count):
        best = max(range(column, count), key=lambda row: abs(rows[row][column]))
        rows[column], rows[best] = rows[best], rows[column]
        pivot = rows[column]
        if not abs(pivot[column]) > 1e-14 * max(abs(row[column]) for row in equations):
            return None
        for row in range(column + 1, count):
            if factor := rows[row][column] / pivot[column]:
                rows[row] = [a - factor * b for a, b in zip(rows[row], pivot, strict=True)]
    unknowns = [0.0] * count
    for row in reversed(range(count)):
        rest = rows[row][count]
        for column in range(row + 1, count):
            rest -= rows[row][column] * unknowns[column]
        unknowns[row] = rest / rows[row][row]
    return unknowns
