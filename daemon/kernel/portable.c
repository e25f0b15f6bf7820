/* The kernel for any CPU. */
#include "daemon/kernel/lane_portable.h"

#include "daemon/kernel/nh_lanes.h"

const struct kernel kernel_portable = {
    .name = "portable",
    .dot = dot,
    .nh_short64 = nh_short64,
    .nh_short128 = nh_short128,
    .nh_long64 = nh_long64,
    .nh_long128 = nh_long128,
};
