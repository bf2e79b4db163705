# OpenCV's model of a fisheye lens: as a source of positions, and both ways for points.

cimport cython
from libc.math cimport INFINITY, M_PI_2, fabs, sqrt

from cvgeom._core.loops.elementary cimport tangent
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport kSpanCapacity


cdef extern from "_lens/fisheye/simd.h" namespace "cvgeom" nogil:
    struct Fisheye:
        double k[4]
        double focal[2]
        double centre[2]

    enum:
        kArctangentTerms

    const double* kArctangent

    struct FisheyeKernels:
        void (*bend)(const Fisheye*, double*, double*, const double*, int) noexcept nogil

    const FisheyeKernels* fisheye_kernels(int instruction_set)


cdef enum:
    VECTOR = 8  # the most doubles in one
    LOST = -1_000_000  # OpenCV's coordinates for a point that no ray is found for


cdef inline double newton_step(const double* k, double angle, double radius) noexcept nogil:
    """Term by term, which rounds as OpenCV does. That shows where the search wanders."""
    cdef double second = angle * angle, fourth = second * second, sixth = fourth * second
    cdef double a = k[0] * second, b = k[1] * fourth, c = k[2] * sixth, d = k[3] * (sixth * second)
    return (angle * (1 + a + b + c + d) - radius) / (1 + 3 * a + 5 * b + 7 * c + 9 * d)


cdef void bend(
    int instruction_set, const Fisheye* given, double* xs, double* ys, double* ws, int count
) noexcept nogil:
    """Turns rays (x, y, w > 0) into pixels (x, y). The arrays have room for whole vectors.

    To add a ray's length to its w halves its angle. After that twice, the tangent is small enough
    for a polynomial. The radius itself cancels out, so the axis is no special case.
    """
    cdef Fisheye lens = given[0]
    cdef double r2, depth, shrink, t2, gain
    cdef int i, n
    if instruction_set:
        for i in range(count, (count + VECTOR - 1) & -VECTOR):
            xs[i] = ys[i] = ws[i] = 1
        fisheye_kernels(instruction_set).bend(given, xs, ys, ws, count)
        return
    for i in range(count):
        r2 = xs[i] * xs[i] + ys[i] * ys[i]
        depth = ws[i] + sqrt(ws[i] * ws[i] + r2)
        shrink = 1 / (depth + sqrt(depth * depth + r2))
        t2, gain = r2 * (shrink * shrink), kArctangent[kArctangentTerms - 1]
        for n in range(<int>kArctangentTerms - 2, -1, -1):
            gain = gain * t2 + kArctangent[n]
        gain *= shrink  # the angle over the radius
        t2 = r2 * (gain * gain)
        gain *= (((lens.k[3] * t2 + lens.k[2]) * t2 + lens.k[1]) * t2 + lens.k[0]) * t2 + 1
        xs[i] = lens.focal[0] * (xs[i] * gain) + lens.centre[0]
        ys[i] = lens.focal[1] * (ys[i] * gain) + lens.centre[1]


@cython.final
cdef class FisheyeRays(Rays):
    """As in OpenCV, a ray that points backward lands infinitely far away, on the other side."""

    cdef Fisheye lens

    def __cinit__(self):
        self.cost, self.follows_rows = 4, True

    cdef void trace_row(
        self, const Run* run, const double* slopes, const double* row, double* us, double* vs
    ) noexcept nogil:
        cdef double ws[kSpanCapacity]
        cdef double x_slope = slopes[0], y_slope = slopes[1], w_slope = slopes[2]
        cdef double x = row[0], y = row[1], w = row[2], column
        cdef int left = run.left, count = run.count, i
        for i in range(count):
            column = left + i
            us[i], vs[i], ws[i] = x_slope * column + x, y_slope * column + y, w_slope * column + w
        bend(run.instruction_set, &self.lens, us, vs, ws, count)
        if ws[0] > 0 and ws[count - 1] > 0:
            return
        for i in range(count):
            if ws[i] <= 0:
                us[i] = -INFINITY if x_slope * (left + i) + x > 0 else INFINITY
                vs[i] = -INFINITY if y_slope * (left + i) + y > 0 else INFINITY


@cython.final
cdef class Distorter(PointMover):
    cdef Fisheye lens
    cdef Fisheye pinhole  # whose pixels the points are. Its `k` has no use
    cdef double skew
    cdef int instruction_set

    cdef int move(self, double* xs, double* ys, int count) except -1 nogil:
        cdef double ws[BLOCK]
        cdef Fisheye lens = self.lens, pinhole = self.pinhole
        cdef double across = 1 / pinhole.focal[0], down = 1 / pinhole.focal[1], skew = self.skew
        cdef int i
        for i in range(count):
            xs[i], ys[i] = (xs[i] - pinhole.centre[0]) * across, (ys[i] - pinhole.centre[1]) * down
            ws[i] = 1
        lens.focal, lens.centre = [1, 1], [0, 0]
        bend(self.instruction_set, &lens, xs, ys, ws, count)
        lens = self.lens
        for i in range(count):
            xs[i] = lens.focal[0] * (xs[i] + skew * ys[i]) + lens.centre[0]
            ys[i] = lens.focal[1] * ys[i] + lens.centre[1]
        return 0


@cython.final
cdef class Undistorter(PointMover):
    """Moves pixels to their rays, as seen by `view`."""

    cdef Fisheye lens
    cdef double view[9]
    cdef Search search
    # Of the block that is being moved.
    cdef double radii[BLOCK]
    cdef double angles[BLOCK]
    cdef bint is_found[BLOCK]

    cdef int move(self, double* xs, double* ys, int count) except -1 nogil:
        cdef double* radii = self.radii
        cdef const double* angles = self.angles
        cdef Fisheye lens = self.lens
        cdef double radius, gain
        cdef double least = max(self.search.enough, 0.0) if self.search.measures else 0
        cdef int i
        for i in range(count):
            xs[i] = (xs[i] - lens.centre[0]) / lens.focal[0]
            ys[i] = (ys[i] - lens.centre[1]) / lens.focal[1]
            # OpenCV cuts the radius off here, as if it were the angle.
            radius = sqrt(xs[i] * xs[i] + ys[i] * ys[i])
            radii[i] = radius if radius < M_PI_2 else M_PI_2
        self.find_angles(count)
        for i in range(count):
            gain = tangent(angles[i]) / radii[i]
            gain = gain if radii[i] > least else 0
            xs[i], ys[i] = xs[i] * gain, ys[i] * gain
        for i in range(count):
            if self.is_found[i] and not angles[i] < 0:
                project(self.view, xs + i, ys + i)
            else:
                xs[i] = ys[i] = LOST
        return 0

    cdef int find_angles(self, int count) except -1 nogil:
        """By Newton's method. The points take each round together, so that their work overlaps."""
        cdef int open_points[BLOCK]
        cdef const double* radii = self.radii
        cdef double* angles = self.angles
        cdef Fisheye lens = self.lens
        cdef double enough = self.search.enough if self.search.measures else -1, step
        cdef int still_open = 0, _round, before, place, i
        for i in range(count):
            angles[i], self.is_found[i], open_points[still_open] = radii[i], True, i
            still_open += radii[i] > enough
        for _round in range(self.search.rounds):
            if not still_open:
                break
            count_rounds(&self.search, still_open)
            before, still_open = still_open, 0
            for place in range(before):
                i = open_points[place]
                step = newton_step(lens.k, angles[i], radii[i])
                angles[i] -= step
                open_points[still_open] = i
                still_open += not fabs(step) < enough
        for place in range(still_open):
            self.is_found[open_points[place]] = not self.search.measures
        return 0
