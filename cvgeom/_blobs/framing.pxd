cdef enum Padding:
    STRETCH, CROP, LETTERBOX

# An image is resized to width x height, by `factor`, and has its corner at (left, top) of the blob.
cdef struct Framing:
    float factor
    double width, height, left, top


cdef Framing framing_of(
    Padding padding, int width, int height, int blob_width, int blob_height
) noexcept
