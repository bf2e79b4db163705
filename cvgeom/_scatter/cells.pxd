# These loops work on a row of cells of a map's mesh. They are in float32 and have no branches, so
# that the compiler gives each cell an element of a vector.
#
# A cell's point (u, v) is its corner + u * across + v * down + u * v * twist. Eliminating u leaves
# a quadratic in v. Its smaller root is the one that is wanted, unless the cell is folded.

from libc.math cimport NAN, copysignf, fabsf, sqrtf
from libc.stdint cimport uint32_t, uint8_t
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport Image, pixel_at

cdef enum:
    BLOCK = 16  # A row has this many cells, and a leaf of the mesh's tree this many rows.


# This is one coordinate of each cell.
cdef struct CellAxis:
    float across[BLOCK]
    float down[BLOCK]
    float twist[BLOCK]
    # A cell's box holds `count` of a query's points along this axis, from `first` on. That one lies
    # `offset` from the corner.
    int first[BLOCK]
    int count[BLOCK]
    float offset[BLOCK]


cdef struct CellRow:
    int length  # It is BLOCK, but at the map's edge, where the others hold no point.
    int begin, end  # These cells are being tried.
    CellAxis x, y
    float reach[BLOCK]  # A point is covered if its u and v are within this of a half.
    float u[BLOCK]  # It is NaN if the point is not covered.
    float v[BLOCK]


cdef inline float lesser(float value, float least) noexcept nogil:
    return value if value < least else least  # This skips a value that is NaN.


cdef inline float greater(float value, float most) noexcept nogil:
    return value if value > most else most


cdef inline void read_cells(
    const Image* plane, int left, int y, int length, double origin, int size, float slack,
    CellAxis* axis,
) noexcept nogil:
    """Reads `length` cells from (left, y) on, for a query of `size` points from `origin` on."""
    cdef const float* upper = <const float*>pixel_at(plane, left, y)
    cdef const float* lower = <const float*>pixel_at(plane, left, y + 1)
    cdef int i
    cdef float start = <float>origin, rest = <float>(origin - start), end = <float>size
    cdef float one = 1, a, b, c, d, low, high
    cdef int first
    slack += fabsf(rest)
    for i in range(length):
        a, b, c, d = upper[i], upper[i + 1], lower[i], lower[i + 1]
        axis.across[i], axis.down[i] = b - a, c - a
        axis.twist[i] = (d - c) - (b - a)
        low, high = lesser(lesser(a, b), lesser(c, d)), greater(greater(a, b), greater(c, d))
        axis.first[i] = first = <int>lesser(greater(low - start + (one - slack), 0), end)
        axis.count[i] = <int>lesser(greater(high - start + (one + slack), 0), end) - first
        axis.offset[i] = ((start + <float>first) - a) + rest


cdef inline float u_at(const CellRow* cells, int i, float x, float y, float v) noexcept nogil:
    """Returns the u of a point that lies on the line of this v, or NaN if that is outside."""
    cdef float dx = cells.x.across[i] + v * cells.x.twist[i], half = 0.5
    cdef float dy = cells.y.across[i] + v * cells.y.twist[i], reach = cells.reach[i]
    cdef float u = (
        ((x - v * cells.x.down[i]) * dx + (y - v * cells.y.down[i]) * dy) / (dx * dx + dy * dy)
    )
    return u if (fabsf(u - half) <= reach) & (fabsf(v - half) <= reach) else <float>NAN


cdef inline bint holds(const CellRow* cells, int i, int column, int row) noexcept nogil:
    return (column < cells.x.count[i]) & (row < cells.y.count[i])


cdef inline bint find_holders(CellRow* cells, int column, int row) noexcept nogil:
    """Finds the range of cells whose boxes have this point, and returns whether there are any.

    It is widened to fours, which suit a vector.
    """
    cdef uint32_t found[4]  # Each has the flags of four cells.
    cdef uint8_t flags[BLOCK]
    cdef int begin = 0, end = 4, i
    for i in range(BLOCK):
        flags[i] = holds(cells, i, column, row)
    memcpy(found, flags, BLOCK)
    while begin < end and not found[begin]:
        begin += 1
    while begin < end and not found[end - 1]:
        end -= 1
    cells.begin, cells.end = 4 * begin, min(4 * end, cells.length)
    return begin < end


cdef inline bint solve(CellRow* cells, int column, int row, bint takes_larger) noexcept nogil:
    """Finds (u, v) of this point of each holder's box. Returns whether a larger root may count."""
    cdef float x, y, a, b, c, half, v, u
    cdef bint is_in_box, may_fold = False
    cdef int i
    for i in range(cells.begin, cells.end):
        x, y = cells.x.offset[i] + <float>column, cells.y.offset[i] + <float>row
        a = cells.x.twist[i] * cells.y.down[i] - cells.y.twist[i] * cells.x.down[i]
        b = cells.x.across[i] * cells.y.down[i] - cells.y.across[i] * cells.x.down[i]
        b += x * cells.y.twist[i] - y * cells.x.twist[i]
        c = x * cells.y.across[i] - y * cells.x.across[i]
        half = <float>-0.5 * (b + copysignf(sqrtf(b * b - <float>4 * a * c), b))
        v = half / a if takes_larger else c / half if c != 0 else c  # At a pole, half is 0 too.
        u = u_at(cells, i, x, y, v)
        is_in_box = holds(cells, i, column, row)
        cells.u[i], cells.v[i] = u if is_in_box else <float>NAN, v
        may_fold |= is_in_box & (fabsf(half) <= fabsf(a) * <float>1.01)
    return may_fold
