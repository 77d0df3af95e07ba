#include "sim/gauge/firmware.hpp"

// Some addresses are invented: every cell_limits, which lies where another firmware keeps its
// balancing parameters so that the wrong map does harm, and the later firmware's whole map.

namespace cellkeeper::sim::gauge {
namespace {

constexpr Firmware bq40z50_r1{.name = "bq40z50-R1",
                              .version = 0x0106,
                              .build = 36,
                              .needs_cbm = true,
                              .map = {.balancing_configuration = 0x4971,
                                      .balancing_group = 0x4972,
                                      .balancing_group_bytes = 10,
                                      .qmax = 0x4306,
                                      .update_status = 0x4312,
                                      .da_configuration = 0x495D,
                                      .valid_update_voltage = 0x47D3,
                                      .cell_limits = 0x4908}};

// The name is editable, and real R2 packs carry this one.
constexpr Firmware bq40z50_r2{.name = "bq40z50-R1",
                              .version = 0x0211,
                              .build = 52,
                              .balances_in_sleep = true,
                              .gauging_status_bytes = 4,
                              .da_status2_bytes = 16,
                              .cb_status_bytes = 18,
                              .map = {.balancing_configuration = 0x4908,
                                      .balancing_group = 0x4909,
                                      .balancing_group_bytes = 14,
                                      .qmax = 0x4306,
                                      .update_status = 0x4312,
                                      .da_configuration = 0x4A7D,
                                      .valid_update_voltage = 0x4894,
                                      .cell_limits = 0x4971}};

constexpr Firmware bq40z50_later{.name = "bq40z50-R2",
                                 .version = 0x0505,
                                 .build = 95,
                                 .balances_in_sleep = true,
                                 .gauging_status_bytes = 4,
                                 .da_status2_bytes = 16,
                                 .gauge_status3_bytes = 32,
                                 .cb_status_bytes = 19,
                                 .map = {.balancing_configuration = 0x4B46,
                                         .balancing_group = 0x4B47,
                                         .balancing_group_bytes = 14,
                                         .qmax = 0x4346,
                                         .update_status = 0x4352,
                                         .da_configuration = 0x4CBD,
                                         .valid_update_voltage = 0x4A94,
                                         .cell_limits = 0x4908}};

constexpr Firmware bq4050{.name = "bq4050",
                          .device_number = 0x9E34,
                          .version = 0x0001,
                          .build = 22,
                          .impedance_track = false,
                          .map = {.balancing_configuration = 0x460F,
                                  .balancing_group = 0x4610,
                                  .balancing_group_bytes = 6,
                                  .da_configuration = 0x457B,
                                  .valid_update_voltage = 0x4413,
                                  .cell_limits = 0x4971}};

constexpr Firmware bq28z610{.name = "bq28z610",
                            .device_number = 0x2610,
                            .version = 0x0017,
                            .build = 22,
                            .cells = 2,
                            .thermistors = 1,
                            .smbus = false,
                            .timers_count_down = true,
                            .gauge_status3_bytes = 20,
                            .cb_status_bytes = 10,
                            .map = {.balancing_configuration = 0x470A,
                                    .balancing_group = 0x470B,
                                    .balancing_group_bytes = 10,
                                    .qmax = 0x4206,
                                    .update_status = 0x420E,
                                    .da_configuration = 0x469B,
                                    .valid_update_voltage = 0x460A,
                                    .cell_limits = 0x4908}};

}  // namespace

const Firmware& firmware_of(Model model) {
    static constexpr std::array in_order{&bq40z50_r1, &bq40z50_r2, &bq40z50_later, &bq4050,
                                         &bq28z610};
    return *in_order.at(static_cast<std::size_t>(model));
}

}  // namespace cellkeeper::sim::gauge
