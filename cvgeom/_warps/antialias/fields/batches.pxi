# This adds a whole run of a field's pixels to the batches of the SIMD kernels. It gives them the
# numbers that `add_to_batch` would.

from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from cvgeom._core.compiled cimport Tile
from cvgeom._core.loops.image cimport Image, pixel_in_whole
from cvgeom._warps.antialias.fields.runs cimport FIELD_RUN, SEPARABLE, SLANTED, FieldRun
from cvgeom._warps.antialias.simd cimport FootprintBatch, Slant, kMaxBatchTaps


cdef inline void find_first_taps(
    const FieldRun* run, int axis, int count, int low, int high, int32_t* kinds, int32_t* firsts,
    float* distances,
) noexcept nogil:
    """Places the taps along one axis, and clears the kinds of the pixels that leave [low, high).

    Within that range float32 is exact here, apart from the first guess and the last product.
    """
    cdef float position, half, farthest = 1 << 23
    cdef int32_t first, taps
    cdef int i
    low, high = max(low, 1), min(high, 1 << 23)
    for i in range(count):
        position, half, taps = run.positions[axis][i], run.halves[axis][i], run.taps[axis][i]
        position = position if (position > 0) & (position < farthest) else <float>0
        first = <int32_t>(position - half if position > half else <float>-1) + 1
        first -= position - <float>(first - 1) < half
        firsts[i], distances[i] = first, (<float>first - position) * run.tap_steps[axis][i]
        kinds[i] &= -<int32_t>((low <= first) & (first + taps <= high) & (taps <= kMaxBatchTaps))


cdef unsigned int add_field_to_batches(
    AntialiasedWarper engine, Tile* tile, const FieldRun* run, int count
) noexcept nogil:
    """Adds the pixels whose taps need no folding, and returns a set bit for each of those."""
    cdef Image src = tile.src
    cdef FootprintBatch* batches = engine.batches_in(tile)
    cdef FootprintBatch* batch
    cdef uint8_t* results = engine.result_of(tile, 0)
    cdef Py_ssize_t size = engine.weighting.pixel_bytes, at, i, k
    cdef int32_t kinds[FIELD_RUN]
    cdef int32_t firsts[2][FIELD_RUN]
    cdef float distances[2][FIELD_RUN]
    cdef int right = min(src.left + src.width - engine.overread_pixels, engine.warp.width)
    cdef int separable = SLANTED if engine.curve.table else SEPARABLE
    cdef unsigned int added = 0
    cdef Slant* slant
    memcpy(kinds, run.kinds, sizeof(kinds))
    find_first_taps(run, 0, count, src.left, right, kinds, firsts[0], distances[0])
    find_first_taps(run, 1, count, src.top, engine.warp.height, kinds, firsts[1], distances[1])
    for i in range(count):
        if kinds[i] == SLANTED:
            batch, slant = batches + 1, &batches[1].slants[batches[1].count]
            for k in range(4):
                slant.back[k] = run.back[k][i]
            slant.slope, slant.half_span = run.slopes[i], run.half_spans[i]
            slant.gain, slant.span = run.gains[i], run.spans[i]
        elif kinds[i] == separable:
            batch = batches
        else:
            continue
        at, added = batch.count, added | 1U << i
        batch.count, batch.results[at] = <int>at + 1, <float*>(results + i * size)
        batch.corners[at] = pixel_in_whole(&src, firsts[0][i], firsts[1][i])
        for k in range(2):
            batch.taps[k][at], batch.steps[k][at] = run.taps[k][i], run.tap_steps[k][i]
            batch.distances[k][at] = distances[k][i]
    return added
