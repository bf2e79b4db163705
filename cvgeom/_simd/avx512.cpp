#include "avx512.h"

#include "kernels.h"
