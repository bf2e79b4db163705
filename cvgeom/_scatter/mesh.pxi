# A map is a mesh over the source. Each cell lies between four neighbouring positions, and is filled
# in linearly, as remap would enlarge it. To invert the map at a point is to find the cell that
# covers the point, and to solve for the place in it.
#
# A quadtree of bounding boxes leads to the blocks of cells that may cover a query, which is a grid
# of points or a single one. Where the map folds, the first cell that is found wins.

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, NAN, sqrt

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, image_of, new_block, pixel_at, prefetch_bytes, start_of
from cvgeom._scatter.cells cimport (
    BLOCK, CellAxis, CellRow, find_holders, greater, lesser, read_cells, solve,
)

cdef enum:
    MOST_LEVELS = 30
    # An edge is a seam if it is this many times as long as its neighbours, and as a pixel.
    SEAM_RATIO = 8

# A point may lie this far outside a cell, in pixels and as a share of a small cell, by rounding.
cdef float SLACK = 1e-3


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
    Py_ssize_t budget


cdef struct Vector:
    float x, y


cdef inline float dot(Vector a, Vector b) noexcept nogil:
    return a.x * b.x + a.y * b.y


cdef inline Vector minus(Vector a, Vector b) noexcept nogil:
    return Vector(a.x - b.x, a.y - b.y)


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
        query.budget = 1024 * (query.missing + 64)
        self.search(query, self.root, 0, 0)

    cdef void search(self, Query* query, int level, int i, int j) noexcept nogil:
        if i >= self.levels[level].width or j >= self.levels[level].height:
            return
        cdef const Box* box = <const Box*>pixel_at(&self.levels[level], i, j)
        cdef int k
        if not (
            box.left - SLACK <= query.x + (query.width - 1) and query.x <= box.right + SLACK
            and box.top - SLACK <= query.y + (query.height - 1) and query.y <= box.bottom + SLACK
            and query.missing and query.budget > 0
        ):
            return
        if not level:
            self.search_block(query, i * BLOCK, j * BLOCK)
        for k in range(4 if level else 0):
            self.search(query, level - 1, 2 * i + (k & 1), 2 * j + (k >> 1))

    cdef void search_block(self, Query* query, int left, int top) noexcept nogil:
        """Tries each row of a leaf's cells against the points in their boxes, all cells at once."""
        cdef CellRow cells
        cdef int columns, rows, column, row, y, i
        cdef bint may_fold
        cdef int length = min(<int>BLOCK, self.xs.width - 1 - left)
        cells.length = length
        for i in range(length, BLOCK):
            cells.x.count[i] = cells.y.count[i] = 0
        for y in range(top, min(top + BLOCK + 1, self.xs.height)):
            prefetch_bytes(pixel_at(&self.xs, left, y), 4 * length + 64)
            prefetch_bytes(pixel_at(&self.ys, left, y), 4 * length + 64)
        for y in range(top, min(top + <int>BLOCK, self.xs.height - 1)):
            read_cells(&self.xs, left, y, length, query.x, query.width, SLACK, &cells.x)
            read_cells(&self.ys, left, y, length, query.y, query.height, SLACK, &cells.y)
            self.find_reaches(&cells, left, y)
            columns = rows = 0
            for i in range(cells.length):
                columns = max(columns, cells.x.count[i] & -<int>(cells.y.count[i] > 0))
                rows = max(rows, cells.y.count[i] & -<int>(cells.x.count[i] > 0))
            query.budget -= cells.length * columns * rows
            for row in range(rows):
                for column in range(columns):
                    if not find_holders(&cells, column, row):
                        continue
                    may_fold = solve(&cells, column, row, False)
                    self.record(query, &cells, left, y, column, row)
                    if may_fold:
                        solve(&cells, column, row, True)
                        self.record(query, &cells, left, y, column, row)

    cdef inline void find_reaches(self, CellRow* cells, int left, int y) noexcept nogil:
        """Gives a large cell less slack, or no points at all if it spans a seam."""
        cdef float sizes[BLOCK]  # Each bounds the squared lengths of a cell's edges.
        cdef float small = SEAM_RATIO * SEAM_RATIO
        cdef bint has_large = False
        cdef int i
        for i in range(cells.length):
            sizes[i] = 2 * (squared_sides(&cells.x, i) + squared_sides(&cells.y, i))
            cells.reach[i], has_large = <float>(0.5 + SLACK), has_large | (sizes[i] > small)
        for i in range(cells.length if has_large else 0):
            if sizes[i] > small:
                cells.reach[i] = <float>(0.5 + max(SLACK * sqrt(small / sizes[i]), 1e-6))
                if min(cells.x.count[i], cells.y.count[i]) > 0 and self.spans_seam(left + i, y):
                    cells.x.count[i] = 0

    cdef inline void record(
        self, Query* query, const CellRow* cells, int left, int y, int column, int row
    ) noexcept nogil:
        """Answers the points that the cells have been found to cover, unless they have answers."""
        cdef float right = self.xs.width - 1, bottom = self.xs.height - 1
        cdef float xs[BLOCK]
        cdef float ys[BLOCK]
        cdef Py_ssize_t stride = query.stride, found = 0, at, i
        cdef float* x_answers = query.xs + row * stride + column
        cdef float* y_answers = query.ys + row * stride + column
        cdef int k
        for k in range(cells.begin, cells.end):
            xs[k] = lesser(greater(<float>(left + k) + cells.u[k], 0), right)
            ys[k] = lesser(greater(<float>y + cells.v[k], 0), bottom)
        for i in range(cells.begin, cells.end):
            at = cells.y.first[i] * stride + cells.x.first[i]
            if cells.u[i] == cells.u[i] and x_answers[at] != x_answers[at]:
                x_answers[at], y_answers[at], found = xs[i], ys[i], found + 1
        query.missing -= found

    cdef inline Vector at(self, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
        return Vector(
            (<const float*>(self.xs.data + y * self.xs.stride))[x],
            (<const float*>(self.ys.data + y * self.ys.stride))[x],
        )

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


cdef inline float squared_sides(const CellAxis* axis, int i) noexcept nogil:
    cdef float across = axis.across[i], down = axis.down[i], twist = axis.twist[i]
    return across * across + down * down + twist * twist
