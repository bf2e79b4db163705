# A lens model gives a warp its positions, and this file's engine writes those positions as maps.
#
# A matrix takes each pixel of the corrected picture to a ray. The model then distorts the ray,
# which gives the position in the source. undistort samples at those positions directly, with no
# map.

cimport cython
cimport numpy as cnp
from libc.stdint cimport int16_t, uint16_t

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, image_of, pixel_at
from cvgeom._core.reading.compiled cimport Size, size_from
from cvgeom._simd.basics cimport kFloat32
from cvgeom._simd.sampling.samplers cimport kFractionBits
from cvgeom._warps.compiled cimport MapWriter, Positions, deliver_maps, form_from, place_doubles
from cvgeom._warps.conversion.simd cimport kFixed
from cvgeom._warps.positions.fixed_point cimport fraction_code, to_int16
from cvgeom._warps.positions.points cimport Run, round_position
from cvgeom._warps.positions.spans cimport (
    Frame, Points, Rounding, kSpanCapacity, kSpanPixels, kUnfolded,
)

from cvgeom._core.reading.arguments import read_positive_size
from cvgeom._core.reading.arrays import FLOAT32, check_image
from cvgeom._core.reading.mistakes import warn_of_palette
from cvgeom._warps.compiled import WarpPlan


cdef class Rays(Positions):
    """Finds where a camera sees the ray of each pixel. `m` takes a pixel (x, y, 1) to its ray."""

    cdef double m[9]

    cdef void trace(self, const Run* run, double* us, double* vs) noexcept nogil:
        cdef double slopes[3]
        cdef double row[3]
        cdef double y = run.y
        cdef int i
        for i in range(3):
            slopes[i], row[i] = self.m[3 * i], self.m[3 * i + 1] * y + self.m[3 * i + 2]
        self.trace_row(run, slopes, row, us, vs)

    cdef void trace_row(
        self, const Run* run, const double* slopes, const double* row, double* us, double* vs
    ) noexcept nogil:
        """Writes the position (u, v) of each pixel. Its ray is slopes * column + row."""

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef double us[kSpanCapacity]
        cdef double vs[kSpanCapacity]
        self.trace(run, us, vs)
        place_doubles(run, us, vs, out)


@cython.final
cdef class Mapper(Engine):
    """Writes the positions of rays as a map, in the form that dst and `second` have."""

    cdef Rays rays
    cdef Image second

    def __init__(self, Rays rays not None, cnp.ndarray second not None):
        self.rays, self.cost, self.second = rays, rays.cost + 1, image_of(second)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Frame frame
        cdef Run run
        cdef int y
        frame.fold, run.frame, run.instruction_set = kUnfolded, &frame, tile.instruction_set
        for y in range(tile.top, tile.bottom):
            run.left, run.y = tile.left, y
            while run.left < tile.right:
                run.count = min(<int>kSpanPixels, tile.right - run.left)
                if tile.dst.depth == kFloat32:
                    self.write_floats(&run, &tile.dst)
                else:
                    self.write_fixed(&run, &tile.dst)
                run.left += run.count

    cdef void write_floats(self, const Run* run, const Image* first) noexcept nogil:
        cdef float* xs = <float*>pixel_at(first, run.left, run.y)
        cdef float* ys = <float*>pixel_at(&self.second, run.left, run.y)
        cdef double us[kSpanCapacity]
        cdef double vs[kSpanCapacity]
        cdef int i
        self.rays.trace(run, us, vs)
        if first.channels == 1:
            for i in range(run.count):
                xs[i], ys[i] = <float>us[i], <float>vs[i]
        else:
            for i in range(run.count):
                xs[2 * i], xs[2 * i + 1] = <float>us[i], <float>vs[i]

    cdef void write_fixed(self, const Run* run, const Image* first) noexcept nogil:
        """Writes OpenCV's fixed-point maps: int16 integer parts, and a code for the 32nds."""
        cdef int16_t* pairs = <int16_t*>pixel_at(first, run.left, run.y)
        cdef uint16_t* codes = <uint16_t*>pixel_at(&self.second, run.left, run.y)
        cdef int shift = kFractionBits - 5, count = run.count, i
        cdef Rounding to_32nds = Rounding(shift, (1 << (shift - 1)) - 1, 1)
        cdef Points at
        self.rays.place(run, &at)
        for i in range(count):
            round_position(&to_32nds, &at.x[i], &at.x_fraction[i])
            round_position(&to_32nds, &at.y[i], &at.y_fraction[i])
            pairs[2 * i], pairs[2 * i + 1] = to_int16(at.x[i]), to_int16(at.y[i])
            codes[i] = fraction_code(at.x_fraction[i] >> shift, at.y_fraction[i] >> shift)


@cython.final
cdef class RayMapPlan(MapWriter):
    cdef Rays rays

    cpdef fill_maps(self, cnp.ndarray first, cnp.ndarray second):
        cdef Image result = image_of(first)  # There is no source, so this stands in for one.
        Mapper(self.rays, first if second is None else second).run(&result, &result, True)


cdef Size map_size_from(value) except *:
    cdef Size size = size_from(value, "size")
    if not (0 < size.width <= 1 << 26 and 0 < size.height <= 1 << 26):
        width, height = read_positive_size(value, "size")
        check_image("a map", (height, width, 2), FLOAT32)
    return size


cdef tuple maps_of(Rays rays, Size size, m1type, map1, map2):
    cdef RayMapPlan plan = RayMapPlan.__new__(RayMapPlan)
    plan.rays = rays
    return deliver_maps(
        plan, form_from(m1type, "m1type", kFixed), size, ("map1", "map2"), (map1, map2), ()
    )


cdef plan_of_rays(Rays rays, rules, src, str name, cnp.ndarray image, size, tuple sampling):
    """Plans a corrected picture. `image` is `src` as an array.

    `sampling` is (interpolation, borderMode, borderValue, antialias, the weighting options).
    """
    plan = WarpPlan(rules, (<object>image).shape, image.descr, size, *sampling)
    if src is not image and plan.interpolates:
        warn_of_palette(src, name)
    return plan.take_positions(rays)
