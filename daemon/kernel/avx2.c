/* The kernel for AVX2 with PCLMULQDQ, whose multiplier is one lane wide. */
#include "daemon/kernel/lane_pclmul.h"

#include "daemon/kernel/nh_lanes.h"

const struct kernel kernel_avx2 = {
    .name = "avx2",
    .dot = dot,
    .nh_short64 = nh_short64,
    .nh_short128 = nh_short128,
    .nh_long64 = nh_long64,
    .nh_long128 = nh_long128,
};
