"""The suite. Its workers already fill the cores, where idle threads of BLAS would only spin."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
