# This is OpenCV's fisheye model, in which a pixel's radius is a polynomial in its ray's angle.
#
# Distorting a ray takes an arctangent, which is computed here as a polynomial, so that the scalar
# loop and the SIMD kernel give the same bits. Undistorting a point solves for the angle by Newton's
# method.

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
        void (*distort_rays)(const Fisheye*, double*, double*, const double*, int) noexcept nogil

    const FisheyeKernels* fisheye_kernels(int instruction_set)


cdef enum:
    VECTOR_DOUBLES = 8  # The widest vector holds this many doubles.
    NO_RAY = -1_000_000  # OpenCV gives this coordinate to a point whose ray is not found.
    USUAL_ITERATIONS = 10
    RIM_STEPS = 64  # The slope is sampled at this many angles in search of the rim.
    BISECTIONS = 52  # This many halvings use up the bits of a double.


cdef inline double newton_step(const double* k, double angle, double radius) noexcept nogil:
    """Returns one step of Newton's method for the angle.

    It sums term by term to round as OpenCV does, which matters where the search does not converge.
    """
    cdef double second = angle * angle, fourth = second * second, sixth = fourth * second
    cdef double a = k[0] * second, b = k[1] * fourth, c = k[2] * sixth, d = k[3] * (sixth * second)
    return (angle * (1 + a + b + c + d) - radius) / (1 + 3 * a + 5 * b + 7 * c + 9 * d)


cdef inline double radius_at(const double* k, double angle) noexcept nogil:
    cdef double square = angle * angle
    return angle * (1 + square * (k[0] + square * (k[1] + square * (k[2] + square * k[3]))))


cdef inline double slope_at(const double* k, double angle) noexcept nogil:
    cdef double square = angle * angle
    return 1 + square * (3 * k[0] + square * (5 * k[1] + square * (7 * k[2] + square * 9 * k[3])))


cdef double rim_of(const double* k) noexcept nogil:
    """Returns the angle of the lens's rim: 90 degrees, or less if the radius stops growing."""
    cdef double low = 0, high = 0, middle
    cdef int step
    for step in range(1, RIM_STEPS + 1):
        low, high = high, step * (M_PI_2 / RIM_STEPS)
        if not slope_at(k, high) > 0:
            break
    else:
        return M_PI_2
    for step in range(BISECTIONS):
        middle = (low + high) / 2
        if slope_at(k, middle) > 0:
            low = middle
        else:
            high = middle
    return low


cdef double angle_within(const double* k, double radius, double rim) noexcept nogil:
    """Solves for an angle below `rim`. It bisects where a Newton step would leave the bracket."""
    cdef double low = 0, high = rim, angle = rim * radius / radius_at(k, rim), excess, step
    cdef int _iteration
    for _iteration in range(BISECTIONS):
        excess = radius_at(k, angle) - radius
        step = excess / slope_at(k, angle)
        if fabs(step) < 1e-12:
            return angle - step
        if excess < 0:
            low = angle
        else:
            high = angle
        angle = angle - step if low < angle - step < high else (low + high) / 2
    return angle


cdef void distort_rays(
    int instruction_set, const Fisheye* given, double* xs, double* ys, double* ws, int count
) noexcept nogil:
    """Turns rays (x, y, w > 0) into pixels (x, y). The arrays must be padded to whole vectors.

    Adding a ray's length to its w halves its angle. After doing that twice, the tangent is small
    enough for a polynomial. The radius cancels out, so the optical axis is no special case.
    """
    cdef Fisheye lens = given[0]
    cdef double r2, halved_w, reciprocal, t2, gain
    cdef int i, n
    if instruction_set:
        for i in range(count, (count + VECTOR_DOUBLES - 1) & -VECTOR_DOUBLES):
            xs[i] = ys[i] = ws[i] = 1
        fisheye_kernels(instruction_set).distort_rays(given, xs, ys, ws, count)
        return
    for i in range(count):
        r2 = xs[i] * xs[i] + ys[i] * ys[i]
        halved_w = ws[i] + sqrt(ws[i] * ws[i] + r2)
        reciprocal = 1 / (halved_w + sqrt(halved_w * halved_w + r2))
        t2, gain = r2 * (reciprocal * reciprocal), kArctangent[kArctangentTerms - 1]
        for n in range(<int>kArctangentTerms - 2, -1, -1):
            gain = gain * t2 + kArctangent[n]
        gain *= reciprocal  # This is now the angle divided by the radius.
        t2 = r2 * (gain * gain)
        gain *= (((lens.k[3] * t2 + lens.k[2]) * t2 + lens.k[1]) * t2 + lens.k[0]) * t2 + 1
        xs[i] = lens.focal[0] * (xs[i] * gain) + lens.centre[0]
        ys[i] = lens.focal[1] * (ys[i] * gain) + lens.centre[1]


@cython.final
cdef class FisheyeRays(Rays):
    """Gives a warp the positions of the fisheye model.

    As in OpenCV, a ray that points backward lands infinitely far away, on the opposite side.
    """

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
        distort_rays(run.instruction_set, &self.lens, us, vs, ws, count)
        if ws[0] > 0 and ws[count - 1] > 0:
            return
        for i in range(count):
            if ws[i] <= 0:
                us[i] = -INFINITY if x_slope * (left + i) + x > 0 else INFINITY
                vs[i] = -INFINITY if y_slope * (left + i) + y > 0 else INFINITY


@cython.final
cdef class Distorter(PointMover):
    """Takes the pixels of an ideal pinhole camera to those of the fisheye."""

    cdef Fisheye lens
    cdef Fisheye pinhole  # The points are pixels of this camera. Its `k` is not used.
    cdef double skew
    cdef int instruction_set

    cdef int move(self, double* xs, double* ys, int count) except -1 nogil:
        cdef double ws[BLOCK]
        cdef Fisheye lens = self.lens, pinhole = self.pinhole
        cdef double x_scale = 1 / pinhole.focal[0], y_scale = 1 / pinhole.focal[1]
        cdef double skew = self.skew
        cdef int i
        for i in range(count):
            xs[i] = (xs[i] - pinhole.centre[0]) * x_scale
            ys[i] = (ys[i] - pinhole.centre[1]) * y_scale
            ws[i] = 1
        lens.focal, lens.centre = [1, 1], [0, 0]
        distort_rays(self.instruction_set, &lens, xs, ys, ws, count)
        lens = self.lens
        for i in range(count):
            xs[i] = lens.focal[0] * (xs[i] + skew * ys[i]) + lens.centre[0]
            ys[i] = lens.focal[1] * ys[i] + lens.centre[1]
        return 0


@cython.final
cdef class Undistorter(PointMover):
    """Undistorts pixels to their rays, and projects those by `view`."""

    cdef Fisheye lens
    cdef double view[9]
    cdef Search search
    cdef bint reaches_rim  # If this is false, every point gets OpenCV's value.
    cdef double rim  # It is 0 until a point needs it.
    # These arrays describe the block of points that is being moved.
    cdef double radii[BLOCK]
    cdef double angles[BLOCK]
    cdef bint is_found[BLOCK]

    cdef int move(self, double* xs, double* ys, int count) except -1 nogil:
        cdef double* radii = self.radii
        cdef const double* angles = self.angles
        cdef Fisheye lens = self.lens
        cdef double radius, gain
        cdef double min_radius = max(self.search.epsilon, 0.0) if self.search.has_epsilon else 0
        cdef int i
        for i in range(count):
            xs[i] = (xs[i] - lens.centre[0]) / lens.focal[0]
            ys[i] = (ys[i] - lens.centre[1]) / lens.focal[1]
            # OpenCV clamps the radius to pi / 2, as if it were the angle.
            radius = sqrt(xs[i] * xs[i] + ys[i] * ys[i])
            radii[i] = radius if radius < M_PI_2 else M_PI_2
        self.find_angles(count)
        if self.reaches_rim:
            self.mend_angles(xs, ys, count)
        for i in range(count):
            gain = tangent(angles[i]) / radii[i]
            gain = gain if radii[i] > min_radius else 0
            xs[i], ys[i] = xs[i] * gain, ys[i] * gain
        for i in range(count):
            if self.is_found[i] and not angles[i] < 0:
                project(self.view, xs + i, ys + i)
            else:
                xs[i] = ys[i] = NO_RAY
        return 0

    cdef void mend_angles(self, const double* xs, const double* ys, int count) noexcept nogil:
        """Solves again for the points within the rim that OpenCV's search gets wrong.

        That search clamps the radius, and on a strong lens it may stray past the rim or never
        settle. A point that is lost only because the caller cut the search short stays lost.
        """
        cdef const double* k = self.lens.k
        cdef bint may_lose = self.search.iterations < USUAL_ITERATIONS, is_sound
        cdef double angle, radius
        cdef int i
        for i in range(count):
            angle = self.angles[i]
            is_sound = 0 <= angle < M_PI_2 and slope_at(k, angle) > 0
            if self.radii[i] < M_PI_2 and (is_sound if self.is_found[i] else may_lose):
                continue
            if not self.rim:
                self.rim = rim_of(k)
            radius = sqrt(xs[i] * xs[i] + ys[i] * ys[i])
            if radius < radius_at(k, self.rim):
                self.radii[i], self.is_found[i] = radius, True
                self.angles[i] = angle_within(k, radius, self.rim)

    cdef int find_angles(self, int count) except -1 nogil:
        """Solves for each point's angle by Newton's method.

        It iterates all the points in step, so that the CPU can overlap their arithmetic.
        """
        cdef int active[BLOCK]
        cdef const double* radii = self.radii
        cdef double* angles = self.angles
        cdef Fisheye lens = self.lens
        cdef double epsilon = self.search.epsilon if self.search.has_epsilon else -1, step
        cdef int remaining = 0, _iteration, before, place, i
        for i in range(count):
            angles[i], self.is_found[i], active[remaining] = radii[i], True, i
            remaining += radii[i] > epsilon
        for _iteration in range(self.search.iterations):
            if not remaining:
                break
            count_iterations(&self.search, remaining)
            before, remaining = remaining, 0
            for place in range(before):
                i = active[place]
                step = newton_step(lens.k, angles[i], radii[i])
                angles[i] -= step
                active[remaining] = i
                remaining += not fabs(step) < epsilon
        for place in range(remaining):
            self.is_found[active[place]] = not self.search.has_epsilon
        return 0
