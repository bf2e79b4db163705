#include "neon.h"

#include "kernels.h"
