# These functions read the arguments of cv2.fisheye, and run the fisheye model.

cimport numpy as cnp
from libc.math cimport M_1_PI, fabs, hypot, sqrt

from cvgeom._core.compiled cimport invert, multiply
from cvgeom._core.loops.elementary cimport sin_pi
from cvgeom._core.loops.image cimport depth_of
from cvgeom._core.reading.compiled cimport (
    Size, copy_floats, finite_from, image_from, matrix_from, number_from, options_from, size_from,
)
from cvgeom._simd.basics cimport kOpaque
from cvgeom._simd.choice cimport active_instruction_set

from cvgeom._core.errors import refusal, warn
from cvgeom._core.reading.arrays import check_interpolated, copy_into, produce
from cvgeom._lens.arguments import read_fisheye_coefficients, read_pairs, read_rotation

cdef Search DEFAULT_SEARCH = Search(USUAL_ITERATIONS, True, 1e-8, 0)


cdef Fisheye fisheye_from(K, str name, D) except *:
    """Reads a lens. As in OpenCV, the skew in the matrix is ignored."""
    cdef double matrix[9]
    cdef Fisheye lens
    matrix_from(K, name, 3, matrix)
    lens.focal, lens.centre = [matrix[0], matrix[4]], [matrix[2], matrix[5]]
    if D is None:
        lens.k = [0, 0, 0, 0]
    elif not copy_floats(D, lens.k, 4):
        lens.k = read_fisheye_coefficients(D)
    return lens


cdef void rodrigues(const double* vector, double* m) noexcept:
    """Writes the 3x3 matrix of a rotation vector, whose length must be under 1e9."""
    cdef double angle = sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2])
    cdef double reciprocal = 1 / angle if angle > 1e-100 else 0
    cdef double x = vector[0] * reciprocal, y = vector[1] * reciprocal, z = vector[2] * reciprocal
    cdef double sine = sin_pi(angle * M_1_PI)
    cdef double half_sine = sin_pi(angle * M_1_PI / 2)
    cdef double versine = 2 * half_sine * half_sine, cosine = 1 - versine
    m[:9] = [
        versine * x * x + cosine, versine * x * y - sine * z, versine * x * z + sine * y,
        versine * x * y + sine * z, versine * y * y + cosine, versine * y * z - sine * x,
        versine * x * z - sine * y, versine * y * z + sine * x, versine * z * z + cosine,
    ]


cdef int view_from(R, P, str name, double* view) except -1:
    """Writes the matrix that takes a ray of the camera to a pixel of the corrected picture."""
    cdef double rotation[9]
    cdef double projection[9]
    cdef double v[3]
    if R is None:
        return projection_from(P, name, view)
    if copy_floats(R, v, 3) and v[0] * v[0] + v[1] * v[1] + v[2] * v[2] < 1e18:
        rodrigues(v, rotation)
    elif not (copy_floats(R, rotation, 9) and cnp.PyArray_DIM(R, 0) == 3):
        entries = read_rotation(R)
        if len(entries) == 3:
            v = entries
            rodrigues(v, rotation)
        else:
            rotation = entries
    projection_from(P, name, projection)
    multiply(projection, rotation, view)
    return 0


cdef FisheyeRays rays_of(K, D, R, P, str name):
    cdef FisheyeRays rays = FisheyeRays.__new__(FisheyeRays)
    cdef double view[9]
    rays.lens = fisheye_from(K, "K", D)
    view_from(R, P, name, view)
    invert(view, 3, rays.m)
    return rays


def fisheye_maps(K, D, R, P, size, m1type, map1, map2):
    return maps_of(rays_of(K, D, R, P, "P"), map_size_from(size), m1type, map1, map2)


def undistorted_image(
    distorted, K, D, undistorted, Knew, new_size, interpolation, borderMode, borderValue, antialias,
    alpha, nodata, min_valid, linear_light, rules,
):
    cdef cnp.ndarray image = image_from(distorted, "distorted", rules)
    if depth_of(image.descr) == kOpaque and type(interpolation) is int and interpolation:
        check_interpolated(image.descr, "distorted")
    cdef FisheyeRays rays = rays_of(K, D, None, Knew, "Knew")
    cdef Size size = size_from(new_size, "new_size")
    if size.width <= 0 or size.height <= 0:
        new_size = (image.shape[1], image.shape[0])
    options = options_from(alpha, nodata, min_valid, linear_light)
    sampling = interpolation, borderMode, borderValue, antialias, options
    plan = plan_of_rays(rays, rules, distorted, "distorted", image, new_size, sampling)
    if Knew is None and fabs(rays.lens.focal[0]) > 2:
        warn(
            "Knew is left out, so as in OpenCV it is the identity, and the result is nearly black. "
            "Pass Knew=K, or what estimateNewCameraMatrixForUndistortRectify gives"
        )
    return plan.result(image, undistorted, (), "undistorted")


cdef pairs_from(value, str name):
    return value if are_usual_points(value) else read_pairs(value, name)


cdef Undistorter undistorter_for(K, D, R, P):
    cdef Undistorter mover = Undistorter.__new__(Undistorter)
    mover.lens, mover.search = fisheye_from(K, "K", D), DEFAULT_SEARCH
    view_from(R, P, "P", mover.view)
    return mover


def undistorted_fisheye_points(rules, distorted, K, D, undistorted, R, P, criteria):
    points = pairs_from(distorted, "distorted")
    cdef Undistorter mover = undistorter_for(K, D, R, P)
    mover.reaches_rim = True
    if criteria is not None:
        mover.search = search_from(criteria, DEFAULT_SEARCH.iterations, DEFAULT_SEARCH.epsilon)
    return deliver_moved(mover, points, undistorted, "undistorted", rules)


cdef bint is_matrix(value) except -1:
    """Says whether an argument looks like a camera matrix, and not like the coefficients D."""
    if cnp.PyArray_Check(value):
        return cnp.PyArray_SIZE(value) == 9
    return isinstance(value, (list, tuple)) and len(value) == 3 and hasattr(value[0], "__len__")


def _with_one_camera(K, D, distorted=None, alpha=0.0):
    return None, K, D, distorted, alpha


def _with_two_cameras(Kundistorted, K, D, distorted=None, alpha=0.0):
    return Kundistorted, K, D, distorted, alpha


cdef tuple bind_either_form(tuple arguments, dict options):
    """Returns (Kundistorted, K, D, distorted, alpha) from either overload of distortPoints."""
    if len(arguments) > 1:
        has_two_cameras = is_matrix(arguments[1])
    else:
        has_two_cameras = "K" in options if arguments else "Kundistorted" in options
    try:
        return (_with_two_cameras if has_two_cameras else _with_one_camera)(*arguments, **options)
    except TypeError:
        raise refusal(
            "after the points must come K and D, or Kundistorted, K and D, and then perhaps "
            f"distorted and alpha, but there came {len(arguments)} by place and {[*options]} by "
            "name"
        ) from None


def distorted_points(rules, undistorted, tuple arguments, dict options):
    Kundistorted, K, D, distorted, alpha = bind_either_form(arguments, options)
    points = pairs_from(undistorted, "undistorted")
    cdef Distorter mover = Distorter.__new__(Distorter)
    mover.pinhole.focal = [1, 1]
    if Kundistorted is not None:
        mover.pinhole = fisheye_from(Kundistorted, "Kundistorted", None)
        points = cnp.PyArray_Cast(points, cnp.NPY_FLOAT64)  # OpenCV's result is float64 here.
    mover.lens, mover.skew = fisheye_from(K, "K", D), number_from(alpha, "alpha", 0)
    mover.instruction_set = active_instruction_set()
    return deliver_moved(mover, points, distorted, "distorted", rules)


cdef int fit_view(
    Undistorter mover, Size size, double balance, double zoom, double* focal, double* centre
) except -1:
    """Writes the focal lengths and the principal point that frame the corrected picture.

    It undistorts the middles of the picture's edges, and works in units of the focal length in x.
    Those points keep OpenCV's clamped radius, since near the rim the true ones are too far away.
    """
    cdef double aspect = mover.lens.focal[0] / mover.lens.focal[1]
    cdef double middle_x = <int>size.width // 2, middle_y = <int>size.height // 2
    cdef double edges[2][4]
    cdef double half_sizes[2]
    cdef double fits[4]
    cdef double* at
    cdef int axis, i
    edges[0], edges[1] = [middle_x, size.width, middle_x, 0], [0, middle_y, size.height, middle_y]
    half_sizes = [size.width / 2, size.height / 2 * aspect]
    mover.move(edges[0], edges[1], 4)
    for i in range(4):
        edges[1][i] *= aspect
    for axis in range(2):
        at = edges[axis]
        centre[axis] = (at[0] + at[1] + at[2] + at[3]) / 4
        fits[2 * axis] = half_sizes[axis] / (centre[axis] - min(at[0], at[1], at[2], at[3]))
        fits[2 * axis + 1] = half_sizes[axis] / (max(at[0], at[1], at[2], at[3]) - centre[axis])
    cdef double widest = min(fits[0], fits[1], fits[2], fits[3])
    cdef double narrowest = max(fits[0], fits[1], fits[2], fits[3])
    focal[0] = (balance * widest + (1 - balance) * narrowest) * zoom
    focal[1] = focal[0] / aspect
    centre[0] = half_sizes[0] - centre[0] * focal[0]
    centre[1] = (half_sizes[1] - centre[1] * focal[0]) / aspect
    return 0


cdef bint passes_the_rim(const Fisheye* lens, Size size) noexcept:
    """Returns whether one of the points that `fit_view` undistorts has no ray before the camera."""
    cdef double farthest = 0, x, y
    cdef int i
    for i in range(4):
        x = size.width * (0.5 if i & 1 else i // 2) - lens.centre[0]
        y = size.height * (i // 2 if i & 1 else 0.5) - lens.centre[1]
        farthest = max(farthest, hypot(x / lens.focal[0], y / lens.focal[1]))
    return farthest > radius_at(lens.k, rim_of(lens.k))


def framing_camera(K, D, image_size, R, P, balance, new_size, fov_scale):
    cdef Undistorter mover = undistorter_for(K, D, R, None)
    cdef Size size = picture_size_from(image_size, "image_size", False)
    cdef Size new = size_from(new_size, "new_size")
    cdef double blend = max(0.0, min(finite_from(balance, "balance", 0), 1.0))
    cdef double widening = finite_from(fov_scale, "fov_scale", 1), x_scale = 1, y_scale = 1
    cdef double focal[2]
    cdef double centre[2]
    if passes_the_rim(&mover.lens, size):
        warn(
            "the lens's model folds, or reaches 90 degrees, before the middle of an edge, so the "
            "new matrix is unlikely to frame the picture. Scale the focal lengths of K instead"
        )
    fit_view(mover, size, blend, 1 / widening if widening > 0 else 1, focal, centre)
    if new.width > 0 and new.height > 0:
        x_scale, y_scale = new.width / size.width, new.height / size.height
    model = P if cnp.PyArray_Check(P) and cnp.PyArray_SIZE(P) else K
    matrix = new_camera_matrix(
        [
            focal[0] * x_scale, 0, centre[0] * x_scale,
            0, focal[1] * y_scale, centre[1] * y_scale,
            0, 0, 1,
        ],
        cnp.PyArray_Check(model) and cnp.PyArray_TYPE(model) == cnp.NPY_FLOAT32,
    )
    return matrix if P is None else produce(copy_into, matrix, (3, 3), P, name="P")
