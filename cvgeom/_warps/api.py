"""warpAffine, warpPerspective and remap."""

from ._arrays import read_image
from ._constants import BORDER_CONSTANT, INTER_LINEAR
from ._filters import Flags
from ._maps import read_maps
from ._types import Array, ArrayLike, Colour, Size
from ._versions import Family
from ._warp_arguments import (
    check_hint,
    map_positions,
    matrix_positions,
    read_backward_matrix,
    read_matrix_warp,
    read_remap,
)


class Warping(Family):
    def warpAffine(
        self,
        src: ArrayLike | None,
        M: ArrayLike,
        dsize: Size | None,
        dst: Array | None = None,
        flags: Flags | None = INTER_LINEAR,
        borderMode: int | None = BORDER_CONSTANT,
        borderValue: Colour | None = None,
        hint: int | None = None,
    ) -> Array:
        """Shifts, turns, scales or shears an image by a 2x3 matrix.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            M: Takes a source point (x, y, 1) to the result.
            dsize: The result's (width, height). None or a side of 0 means that of `src`.
            dst: An array to fill and return, if it has the result's shape and dtype.
            flags: An INTER_ flag other than the EXACT ones, or Nearest, Linear, Cubic or Lanczos.
                Join WARP_INVERSE_MAP with `|` if `M` goes from the result to the source.
            borderMode: A BORDER_ flag. TRANSPARENT keeps `dst` where there is no source.
            borderValue: The colour of BORDER_CONSTANT. Channels that it leaves out are 0.
            hint: An ALGO_HINT_ flag, which changes nothing here. cvgeom.v4 refuses it.

        Raises:
            error: `src` is None or empty, its dtype cannot be interpolated, `M` is not 2x3, a
                flag is unknown, or the result is too large.

        Example:
            >>> cv2.warpAffine(np.uint8([[10, 20, 30]]), [[1, 0, 0.5], [0, 1, 0]], (4, 1))
            array([[ 5, 15, 25, 15]], dtype=uint8)
        """
        return self._warp(2, src, M, dsize, dst, flags, borderMode, borderValue, hint)

    def warpPerspective(
        self,
        src: ArrayLike | None,
        M: ArrayLike,
        dsize: Size | None,
        dst: Array | None = None,
        flags: Flags | None = INTER_LINEAR,
        borderMode: int | None = BORDER_CONSTANT,
        borderValue: Colour | None = None,
        hint: int | None = None,
    ) -> Array:
        """Transforms an image by a homography.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            M: A 3x3 matrix that takes a source point (x, y, 1) to the result.
            dsize: The result's (width, height). None or a side of 0 means that of `src`.
            dst, flags, borderMode, borderValue, hint: As for warpAffine. A pixel on the horizon
                gets `borderValue`, but in cvgeom.v4 the source's first pixel, as in OpenCV 4.

        Raises:
            error: As for warpAffine, but `M` must be 3x3.

        Example:
            >>> cv2.warpPerspective(np.uint8([[10, 20, 30]]), np.diag([1, 1, 0.5]), (4, 1))
            array([[10, 15, 20, 25]], dtype=uint8)
        """
        return self._warp(3, src, M, dsize, dst, flags, borderMode, borderValue, hint)

    def _warp(
        self,
        rows: int,
        src: object,
        M: object,
        dsize: object,
        dst: object,
        flags: object,
        borderMode: object,
        borderValue: object,
        hint: object,
    ) -> Array:
        image = read_image(src, "src", self._rules)
        if hint is not None:
            check_hint(self._rules, hint)
        plan, is_backward = read_matrix_warp(
            self._rules, image.shape, image.dtype, rows, dsize, flags, borderMode, borderValue
        )
        matrix = read_backward_matrix(M, rows, is_backward)
        if image is not src:
            plan.warn_of_palette(src)
        return plan.apply(matrix_positions(plan, matrix), image, dst)

    def remap(
        self,
        src: ArrayLike | None,
        map1: ArrayLike,
        map2: ArrayLike | None,
        interpolation: Flags | None,
        dst: Array | None = None,
        borderMode: int | None = BORDER_CONSTANT,
        borderValue: Colour | None = None,
        hint: int | None = None,
    ) -> Array:
        """Makes an image of the maps' size, each pixel from the source position that they give.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            map1: A plane of x, or (x, y) pairs, in float32 or float64; or pairs in int16.
            map2: With a plane of x, the plane of y. With int16 pairs, None or the uint16
                fractions from convertMaps. With other pairs, None.
            interpolation: As the flags of warpAffine. Join WARP_RELATIVE_MAP with `|` if the maps
                hold offsets from each pixel.
            dst, borderMode, borderValue, hint: As for warpAffine. A position that is NaN or
                infinite gets `borderValue` under every border but TRANSPARENT.

        Raises:
            error: As for warpAffine, or the maps are of none of the forms above.

        Example:
            >>> x, y = np.float32([[2, 0.5]]), np.float32([[0, 0]])
            >>> cv2.remap(np.uint8([[10, 20, 30]]), x, y, cv2.INTER_LINEAR)
            array([[30, 15]], dtype=uint8)
        """
        image = read_image(src, "src", self._rules)
        if hint is not None:
            check_hint(self._rules, hint)
        maps = first, second = read_maps(map1, map2, self._rules)
        plan, relative = read_remap(
            self._rules,
            image.shape,
            image.dtype,
            first.shape,
            first.dtype,
            interpolation,
            borderMode,
            borderValue,
        )
        if image is not src:
            plan.warn_of_palette(src)
        return plan.apply(map_positions(plan, first, second, relative), image, dst, maps)
