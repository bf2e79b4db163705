"""The extension module that makes blobs, which are the input tensors of neural networks.

The files below are included in order, and share one namespace.
"""

cimport numpy as cnp

cnp.import_array()

# This file says where an image lies in its blob, for a stretch, a crop or a letterbox.
include "framing.pxi"
# The row converter normalises resized rows and writes them into the blob.
include "converter.pxi"
# One image's plan joins a resize to that converter.
include "picture.pxi"
# The entry points read the arguments, and run all the images' engines.
include "call.pxi"
