#include "avx2.h"

#include "kernels.h"
