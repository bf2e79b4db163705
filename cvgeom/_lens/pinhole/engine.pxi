# This is OpenCV's pinhole model, with radial, tangential and thin-prism terms and a tilted sensor.
#
# Distorting a ray is a closed formula, which gives the positions for undistort and its maps.
# Undistorting a point has none, so it uses OpenCV's iterative method. Both work in normalised
# coordinates, which lie on the plane at distance 1 from the camera.

cimport cython
cimport numpy as cnp
from libc.float cimport DBL_MAX
from libc.math cimport hypot, isnan, sqrt

from cvgeom._core.compiled cimport invert
from cvgeom._warps.positions.points cimport Run


cdef extern from "_lens/pinhole/simd.h" namespace "cvgeom" nogil:
    struct Lens:
        double radial[6]
        double tangential[2]
        double prism[2][2]
        double tilt[9]
        double focal[2]
        double centre[2]
        int is_rational, is_tilted

    struct PinholeKernels:
        void (*distort)(
            const Lens*, const double*, const double*, int, int, double*, double*) noexcept nogil

    const PinholeKernels* pinhole_kernels(int instruction_set)


# This is the state of the search for one pixel's ray, in normalised coordinates.
cdef struct Guess:
    double x, y, seen_x, seen_y  # These are the estimate, and the distorted point.
    double damping  # This share of each step is taken.
    double residual  # This is the last reprojection error, in pixels.


cdef inline double radial_series(const double* k, double r2) noexcept nogil:
    return 1 + ((k[2] * r2 + k[1]) * r2 + k[0]) * r2


cdef inline double tangential_gain(const Lens* lens, double x, double y) noexcept nogil:
    return 2 * lens.tangential[0] * x + 2 * lens.tangential[1] * y


cdef inline double offset_terms(const Lens* lens, int axis, double r2) noexcept nogil:
    """Returns the part of the distortion that is not a multiple of the coordinate."""
    return (lens.prism[axis][1] * r2 + (lens.prism[axis][0] + lens.tangential[axis])) * r2


cdef inline double non_radial(
    const Lens* lens, int axis, double x, double y, double r2
) noexcept nogil:
    """Returns the tangential and thin-prism distortion, summed term by term.

    That order rounds as OpenCV does. It matters because the edge of a valid region lies exactly on
    a pixel by design, so the last bit can move it.
    """
    cdef double own = y if axis else x
    cdef double own_term = lens.tangential[axis] * (r2 + 2 * own * own)
    cdef double cross_term = 2 * lens.tangential[1 - axis] * x * y
    return own_term + cross_term + lens.prism[axis][0] * r2 + lens.prism[axis][1] * r2 * r2


cdef inline void distort_point(
    const Lens* lens, double x, double y, double* u, double* v
) noexcept nogil:
    """Finds the pixel (u, v) at which the lens shows the normalised point (x, y)."""
    cdef double r2 = x * x + y * y, gain = radial_series(lens.radial, r2)
    if lens.is_rational:
        gain /= radial_series(lens.radial + 3, r2)
    gain += tangential_gain(lens, x, y)
    x, y = x * gain + offset_terms(lens, 0, r2), y * gain + offset_terms(lens, 1, r2)
    if lens.is_tilted:
        project(lens.tilt, &x, &y)
    u[0], v[0] = lens.focal[0] * x + lens.centre[0], lens.focal[1] * y + lens.centre[1]


cdef inline double normalised(const Lens* lens, int axis, double pixel) noexcept nogil:
    return (pixel - lens.centre[axis]) * (1 / lens.focal[axis])


cdef inline double reprojection_error(
    double seen_u, double seen_v, const Lens* lens, double x, double y
) noexcept nogil:
    cdef double u, v
    distort_point(lens, x, y, &u, &v)
    return sqrt((u - seen_u) * (u - seen_u) + (v - seen_v) * (v - seen_v))


@cython.final
cdef class Camera(PointMover):
    """Undistorts pixels to their rays, and projects those by `view`.

    It is made from a 3x3 matrix, 12 coefficients in OpenCV's order, and the sensor's tilt and its
    inverse. If the search has an epsilon, each iteration measures the reprojection error. That
    damps the steps, and may end the search early.
    """

    cdef Lens lens
    cdef double untilt[9]
    cdef double view[9]
    cdef Search search

    def __init__(self, matrix, k, tilt, untilt):
        cdef double entries[9]
        cdef double coefficients[12]
        entries, coefficients = matrix, k
        self.configure(entries, coefficients)
        if tilt is not None:
            self.lens.is_tilted, self.lens.tilt, self.untilt = True, tilt, untilt

    cdef bint folds_within(self, double width, double height) noexcept:
        """Tells whether the radial distortion turns back before the corners of such a picture."""
        cdef const Lens* lens = &self.lens
        cdef double corner = hypot(
            max(lens.centre[0], width - 1 - lens.centre[0]) / lens.focal[0],
            max(lens.centre[1], height - 1 - lens.centre[1]) / lens.focal[1],
        )
        cdef double ray = 0.05, seen = 0, last = -1
        while last < seen < corner and ray < 1000:
            last, ray = seen, ray * 1.05
            seen = ray * radial_series(lens.radial, ray * ray)
            seen /= radial_series(lens.radial + 3, ray * ray)
        return seen < corner

    cdef void configure(self, const double* matrix, const double* k) noexcept:
        cdef Lens* lens = &self.lens
        lens.focal, lens.centre = [matrix[0], matrix[4]], [matrix[2], matrix[5]]
        lens.radial, lens.tangential = [k[0], k[1], k[4], k[5], k[6], k[7]], [k[3], k[2]]
        lens.prism[0], lens.prism[1] = [k[8], k[9]], [k[10], k[11]]
        lens.is_rational = k[5] != 0 or k[6] != 0 or k[7] != 0

    cdef int move(self, double* xs, double* ys, int count) except -1 nogil:
        """Iterates all the points in step, so that the CPU can overlap their arithmetic."""
        cdef Guess guesses[BLOCK]
        cdef int active[BLOCK]
        cdef int remaining = count, _iteration, before, place, i
        for i in range(count):
            guesses[i], active[i] = self.first_guess(xs[i], ys[i]), i
        for _iteration in range(self.search.iterations):
            count_iterations(&self.search, remaining)
            before, remaining = remaining, 0
            for place in range(before):
                i = active[remaining] = active[place]
                remaining += self.improve(&guesses[i], xs[i], ys[i])
            if not remaining:
                break
        for i in range(count):
            xs[i], ys[i] = guesses[i].x, guesses[i].y
            project(self.view, xs + i, ys + i)
        return 0

    cdef inline Guess first_guess(self, double u, double v) noexcept nogil:
        cdef double x = normalised(&self.lens, 0, u), y = normalised(&self.lens, 1, v)
        if self.lens.is_tilted:
            project(self.untilt, &x, &y)
        return Guess(x, y, x, y, 1, DBL_MAX)

    cdef inline bint improve(self, Guess* guess, double u, double v) noexcept nogil:
        """Runs one iteration for the pixel (u, v). Returns False if its search is over."""
        cdef const Lens* lens = &self.lens
        cdef double x = guess.x, y = guess.y, damping = guess.damping
        cdef double last_residual = guess.residual
        if isnan(x + y) or (self.search.has_epsilon and last_residual < self.search.epsilon):
            return False
        cdef double r2 = x * x + y * y
        cdef double reciprocal = radial_series(lens.radial + 3, r2) / radial_series(lens.radial, r2)
        # Past the radius where the model folds over, OpenCV leaves a point uncorrected.
        if reciprocal < 0:
            guess.x, guess.y = normalised(lens, 0, u), normalised(lens, 1, v)
            return False
        x, y = (
            (1 - damping) * x
            + damping * (guess.seen_x - non_radial(lens, 0, x, y, r2)) * reciprocal,
            (1 - damping) * y
            + damping * (guess.seen_y - non_radial(lens, 1, x, y, r2)) * reciprocal,
        )
        if self.search.has_epsilon:
            guess.residual = reprojection_error(u, v, lens, x, y)
        # OpenCV compares with the previous iteration, even if that one's step was not taken.
        if guess.residual > last_residual:
            guess.damping /= 2
        else:
            guess.x, guess.y = x, y
        return True


@cython.final
cdef class PinholeRays(Rays):
    cdef Lens lens

    cdef void trace_row(
        self, const Run* run, const double* slopes, const double* row, double* us, double* vs
    ) noexcept nogil:
        cdef double x, reciprocal
        cdef int left = run.left, i
        if run.instruction_set:
            pinhole_kernels(run.instruction_set).distort(
                &self.lens, slopes, row, left, run.count, us, vs
            )
            return
        for i in range(run.count):
            x = left + i
            reciprocal = 1 / (slopes[2] * x + row[2])
            distort_point(
                &self.lens, (slopes[0] * x + row[0]) * reciprocal,
                (slopes[1] * x + row[1]) * reciprocal, us + i, vs + i,
            )


cdef Rays pinhole_rays(Camera camera, const double* view):
    """Returns the camera's rays. `view` takes a ray to a pixel of the corrected picture."""
    cdef PinholeRays rays = PinholeRays.__new__(PinholeRays)
    rays.lens, rays.cost, rays.follows_rows = camera.lens, 2, True
    invert(view, 3, rays.m)
    return rays
