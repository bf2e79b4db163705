# Under BORDER_TRANSPARENT, a result that is nodata leaves dst as it is, so that warps of several
# tiles make a mosaic. An engine then samples into scratch, and has a Canvas copy the rest to dst.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint16_t, uint32_t, uint8_t
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport start_of

ctypedef long double long_double

# A sample is compared in parts, of which a complex number and a 64-bit integer have two. The
# unsigned types also hold the bits of signed integers and of float16.
ctypedef fused part_t:
    uint8_t
    uint16_t
    uint32_t
    float
    double
    long_double


@cython.final
cdef class Canvas:
    cdef bytes missing  # This is nodata: one sample, or else a whole pixel.
    cdef const uint8_t* missing_bytes
    cdef Py_ssize_t group_bytes
    cdef int part_bytes
    cdef bint is_float, skips_infinities

    def __init__(self, options, cnp.dtype dtype not None):
        cdef bytes missing = options.missing
        self.skips_infinities = options.skips_infinities
        self.missing, self.missing_bytes = missing, start_of(missing)
        self.group_bytes, self.is_float = len(missing), dtype.kind in b"fc"
        self.part_bytes = <int>dtype.itemsize // (1 + (dtype.kind == c"c"))

    cdef void paint(self, uint8_t* out, const uint8_t* pixels, Py_ssize_t size) noexcept nogil:
        """Copies `size` bytes of pixels to `out`, except those that are nodata."""
        if self.part_bytes == 1:
            paint_parts(self, out, pixels, size)
        elif self.part_bytes == 2:
            paint_parts(self, <uint16_t*>out, pixels, size)
        elif not self.is_float:
            paint_parts(self, <uint32_t*>out, pixels, size)
        elif self.part_bytes == 4:
            paint_parts(self, <float*>out, pixels, size)
        elif self.part_bytes == 8:
            paint_parts(self, <double*>out, pixels, size)
        else:
            paint_parts(self, <long_double*>out, pixels, size)


cdef inline bint are_same(part_t a, part_t b, bint is_float) noexcept nogil:
    """Compares two parts. The two zeros are the same, and so are all NaNs."""
    if part_t is uint16_t:
        return (a == b) | is_float & (
            ((a | b) & 0x7FFF == 0) | (min(a & 0x7FFF, b & 0x7FFF) > 0x7C00)
        )
    elif part_t is uint8_t or part_t is uint32_t:
        return a == b
    else:
        return (a == b) | ((a != a) & (b != b))


cdef inline bint is_finite_part(part_t part) noexcept nogil:
    if part_t is uint16_t:
        return part & 0x7FFF < 0x7C00
    else:
        return part - part == 0


cdef inline void paint_parts(
    Canvas canvas, part_t* out, const uint8_t* pixels, Py_ssize_t size
) noexcept nogil:
    cdef const part_t* parts = <const part_t*>pixels
    cdef const part_t* missing = <const part_t*>canvas.missing_bytes
    cdef Py_ssize_t group = canvas.group_bytes // sizeof(part_t), count = size // sizeof(part_t)
    cdef Py_ssize_t i = 0, k
    cdef part_t only = missing[0]
    cdef bint is_float = canvas.is_float
    if canvas.skips_infinities:
        for i in range(count):
            out[i] = parts[i] if is_finite_part(parts[i]) else out[i]
        return
    if group == 1:  # The compiler can vectorise this loop.
        for i in range(count):
            out[i] = out[i] if are_same(parts[i], only, is_float) else parts[i]
        return
    while i < count:
        for k in range(group):
            if not are_same(parts[i + k], missing[k], is_float):
                memcpy(out + i, parts + i, canvas.group_bytes)
                break
        i += group
