# A map is a mesh over the source. Each cell lies between four neighbouring positions, and is filled
# in linearly, as remap would enlarge it. To invert the map at a point is to find the cell that
# covers the point, and to solve for the place in it.
#
# A quadtree of bounding boxes leads to the blocks of cells that may cover a query, which is a grid
# of points or a single one. Where the map folds, the first cell in the tree's order wins.

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, NAN, copysign, fabs, sqrt

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, image_of, new_block, pixel_at, start_of

cdef enum:
    BLOCK = 8  # A leaf of the tree has this many cells on each side.
    MOST_LEVELS = 30
    # An edge is a seam if it is this many times as long as its neighbours, and as a pixel.
    SEAM_RATIO = 8

# A point may lie this far outside a cell, in pixels and as a share of a small cell, by rounding.
cdef double SLACK = 1e-3


cdef struct Box:
    float left, top, right, bottom


# These are the points (x + i, y + j), with i under `width` and j under `height`.
cdef struct Query:
    double x, y
    int width, height
    float* xs  # The answers go here, in rows `stride` floats apart. They are NaN until found.
    float* ys
    Py_ssize_t stride
    Py_ssize_t missing  # This many have no answer yet.
    # So many more points may be tried against cells. It runs out only if the map is mere noise.
    Py_ssize_t trials


cdef struct Vector:
    double x, y


cdef inline double cross(Vector a, Vector b) noexcept nogil:
    return a.x * b.y - a.y * b.x


cdef inline double dot(Vector a, Vector b) noexcept nogil:
    return a.x * b.x + a.y * b.y


cdef inline Vector minus(Vector a, Vector b) noexcept nogil:
    return Vector(a.x - b.x, a.y - b.y)


cdef inline float lesser(float value, float least) noexcept nogil:
    return value if value < least else least  # This skips a value that is NaN.


cdef inline float greater(float value, float most) noexcept nogil:
    return value if value > most else most


cdef inline void enclose(Box* box, Box other) noexcept nogil:
    box.left, box.top = lesser(other.left, box.left), lesser(other.top, box.top)
    box.right, box.bottom = greater(other.right, box.right), greater(other.bottom, box.bottom)


cdef inline Box no_box() noexcept nogil:
    return Box(INFINITY, INFINITY, -INFINITY, -INFINITY)


@cython.final
cdef class Mesh(Engine):
    """Holds two planes of float32, of at least 2 x 2. As an engine, it finds the leaves' boxes."""

    cdef Image xs, ys
    cdef tuple planes
    cdef bytes memory
    cdef Image levels[MOST_LEVELS]  # Their pixels are boxes. The first has those of the leaves.
    cdef int root

    def __init__(self, cnp.ndarray xs not None, cnp.ndarray ys not None):
        self.planes, self.xs, self.ys = (xs, ys), image_of(xs), image_of(ys)
        cdef int width = (self.xs.width - 2) // BLOCK + 1
        cdef int height = (self.xs.height - 2) // BLOCK + 1
        cdef Image* level = self.levels
        self.memory = new_block((2 * <Py_ssize_t>width * height + MOST_LEVELS) * sizeof(Box))
        level.data = start_of(self.memory)
        while True:
            level.width, level.height, level.pixel_bytes = width, height, sizeof(Box)
            level.stride = width * sizeof(Box)
            if width == height == 1:
                break
            level[1].data = pixel_at(level, 0, height)
            level, width, height = level + 1, (width + 1) // 2, (height + 1) // 2
        self.root, self.cost = <int>(level - self.levels), BLOCK * BLOCK
        self.run(&self.xs, self.levels, True)
        with nogil:
            self.join_boxes()

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Box* box
        cdef int i, j
        for j in range(tile.top, tile.bottom):
            for i in range(tile.left, tile.right):
                box = <Box*>pixel_at(&tile.dst, i, j)
                find_range(&self.xs, i * BLOCK, j * BLOCK, &box.left, &box.right)
                find_range(&self.ys, i * BLOCK, j * BLOCK, &box.top, &box.bottom)

    cdef void join_boxes(self) noexcept nogil:
        cdef const Image* finer
        cdef Box* box
        cdef int level, i, j
        for level in range(self.root):
            finer = &self.levels[level]
            for j in range(finer.height):
                for i in range(finer.width):
                    box = <Box*>pixel_at(finer + 1, i >> 1, j >> 1)
                    if not (i | j) & 1:
                        box[0] = no_box()
                    enclose(box, (<Box*>pixel_at(finer, i, j))[0])

    cdef void answer(self, Query* query) noexcept nogil:
        cdef Py_ssize_t i, j
        for j in range(query.height):
            for i in range(query.width):
                query.xs[j * query.stride + i] = query.ys[j * query.stride + i] = NAN
        query.missing = query.width * query.height
        query.trials = 2048 * (query.missing + 4)
        self.search(query, self.root, 0, 0)

    cdef void search(self, Query* query, int level, int i, int j) noexcept nogil:
        if i >= self.levels[level].width or j >= self.levels[level].height:
            return
        cdef const Box* box = <const Box*>pixel_at(&self.levels[level], i, j)
        cdef int k
        if not (
            box.left - SLACK <= query.x + (query.width - 1) and query.x <= box.right + SLACK
            and box.top - SLACK <= query.y + (query.height - 1) and query.y <= box.bottom + SLACK
            and query.missing and query.trials > 0
        ):
            return
        if not level:
            self.search_block(query, i * BLOCK, j * BLOCK)
        for k in range(4 if level else 0):
            self.search(query, level - 1, 2 * i + (k & 1), 2 * j + (k >> 1))

    cdef void search_block(self, Query* query, int left, int top) noexcept nogil:
        cdef int count = min(<int>BLOCK, self.xs.width - 1 - left), i, y
        cdef int columns[2][BLOCK]
        cdef int rows[2][BLOCK]
        for y in range(top, min(top + <int>BLOCK, self.xs.height - 1)):
            find_points(&self.xs, left, y, count, query.x, query.width, columns[0], columns[1])
            find_points(&self.ys, left, y, count, query.y, query.height, rows[0], rows[1])
            for i in range(count):
                if (columns[0][i] < columns[1][i]) & (rows[0][i] < rows[1][i]):
                    self.try_cell(
                        query, left + i, y, columns[0][i], columns[1][i], rows[0][i], rows[1][i]
                    )

    cdef inline Vector at(self, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
        return Vector(
            (<const float*>(self.xs.data + y * self.xs.stride))[x],
            (<const float*>(self.ys.data + y * self.ys.stride))[x],
        )

    cdef inline void try_cell(
        self, Query* query, int x, int y, int left, int right, int top, int bottom
    ) noexcept nogil:
        """Answers those of the query's points in this rectangle that cell (x, y) covers.

        The cell's point (u, v) is corner + u * across + v * down + u * v * twist. Eliminating u
        leaves a quadratic in v, whose smaller root is the one that is wanted unless it folds.
        """
        cdef Vector corner = self.at(x, y), point, line
        cdef Vector across = minus(self.at(x + 1, y), corner)
        cdef Vector down = minus(self.at(x, y + 1), corner)
        cdef Vector twist = minus(minus(self.at(x + 1, y + 1), self.at(x, y + 1)), across)
        cdef double a = cross(twist, down), area = cross(across, down), b, c, half, u, v
        cdef Py_ssize_t at
        cdef int i, j, root
        query.trials -= (right - left) * (bottom - top)
        cdef double size = 2 * (dot(across, across) + dot(down, down) + dot(twist, twist))
        cdef double reach = 0.5 + SLACK
        if size > SEAM_RATIO * SEAM_RATIO:  # This bounds the squared length of every edge.
            if self.spans_seam(x, y):
                return
            reach = 0.5 + SLACK * <int>SEAM_RATIO / sqrt(size)
        for j in range(top, bottom):
            for i in range(left, right):
                at = j * query.stride + i
                if query.xs[at] == query.xs[at]:
                    continue
                point = minus(Vector(query.x + i, query.y + j), corner)
                b, c = cross(point, twist) + area, cross(point, across)
                half = -0.5 * (b + copysign(sqrt(b * b - 4 * a * c), b))
                root = fabs(half) <= fabs(a) * (1 + SLACK)  # The other root may then be inside too.
                while root >= 0:
                    v = half / a if root else c / half
                    line = Vector(across.x + v * twist.x, across.y + v * twist.y)
                    u = (dot(point, line) - v * dot(down, line)) / dot(line, line)
                    if (fabs(u - 0.5) <= reach) & (fabs(v - 0.5) <= reach):
                        query.xs[at] = <float>min(max(x + u, 0.0), self.xs.width - 1.0)
                        query.ys[at] = <float>min(max(y + v, 0.0), self.xs.height - 1.0)
                        query.missing, root = query.missing - 1, 0
                    root -= 1

    cdef bint spans_seam(self, int x, int y) noexcept nogil:
        """Returns whether the map jumps across a cell, as a panorama's does at 360 degrees."""
        return (
            self.is_seam(x, y, 1, 0) or self.is_seam(x, y + 1, 1, 0) or self.is_seam(x, y, 0, 1)
            or self.is_seam(x + 1, y, 0, 1)
        )

    cdef bint is_seam(self, int x, int y, int dx, int dy) noexcept nogil:
        """Compares the edge to (x + dx, y + dy) with those in line with it that go the same way."""
        cdef Vector edge = minus(self.at(x + dx, y + dy), self.at(x, y)), other
        cdef double usual = 1
        cdef bint has_neighbour = False
        cdef int side, i, j
        for side in range(-1, 2, 2):
            i, j = x + side * dx, y + side * dy
            if min(i, j) >= 0 and i + dx < self.xs.width and j + dy < self.xs.height:
                other = minus(self.at(i + dx, j + dy), self.at(i, j))
                has_neighbour |= dot(other, other) < INFINITY
                if dot(other, edge) > 0 or dot(other, other) * SEAM_RATIO < dot(edge, edge):
                    usual = max(usual, dot(other, other))
        return has_neighbour and dot(edge, edge) > SEAM_RATIO * SEAM_RATIO * usual


cdef inline void find_range(
    const Image* plane, int left, int top, float* low, float* high
) noexcept nogil:
    """Finds the least and the most of one coordinate, over the positions of a leaf."""
    cdef float lows[BLOCK + 1]
    cdef float highs[BLOCK + 1]
    cdef const float* row
    cdef int count = min(BLOCK + 1, plane.width - left), i, y
    for i in range(BLOCK + 1):
        lows[i], highs[i] = INFINITY, -INFINITY
    for y in range(top, min(top + BLOCK + 1, plane.height)):
        row = <const float*>pixel_at(plane, left, y)
        for i in range(count):
            lows[i], highs[i] = lesser(row[i], lows[i]), greater(row[i], highs[i])
    for i in range(1, count):
        lows[0], highs[0] = lesser(lows[i], lows[0]), greater(highs[i], highs[0])
    low[0], high[0] = lows[0], highs[0]


cdef inline void find_points(
    const Image* plane, int left, int y, int count, double origin, int size, int* starts, int* stops
) noexcept nogil:
    """Finds the range of a query's points that each of `count` cells reaches along one axis."""
    cdef const float* upper = <const float*>pixel_at(plane, left, y)
    cdef const float* lower = <const float*>pixel_at(plane, left, y + 1)
    cdef float start = <float>origin, slack = <float>(SLACK + fabs(origin) * 2.0 ** -23)
    cdef float end = <float>size, low, high
    cdef int i
    for i in range(count):
        low = lesser(lesser(upper[i], upper[i + 1]), lesser(lower[i], lower[i + 1]))
        high = greater(greater(upper[i], upper[i + 1]), greater(lower[i], lower[i + 1]))
        starts[i] = <int>lesser(greater(low - start + (<float>1 - slack), 0), end)
        stops[i] = <int>lesser(greater(high - start + (<float>1 + slack), 0), end)
