#include "chips/gauge/parameters.hpp"

namespace cellkeeper::gauge {
namespace {

constexpr Parameter configuration_up_to(std::uint32_t max) {
    return {key::configuration, "Balancing Configuration", "", 1, max, Form::bits};
}

constexpr Parameter configuration_bit(std::string_view key, std::string_view title, unsigned bit) {
    return {key, title, "", 1, 1, Form::flag, bit};
}

constexpr Parameter read_only(Parameter parameter) {
    parameter.writable = false;
    return parameter;
}

constexpr Parameter at(std::uint16_t address, Parameter parameter) {
    parameter.address = address;
    return parameter;
}

constexpr Parameter enabled = configuration_bit("enabled", "CB", 0);
constexpr Parameter external = configuration_bit(key::external, "CBM", 1);
constexpr Parameter at_rest = configuration_bit("at_rest", "CBR", 2);
constexpr Parameter in_sleep = configuration_bit("in_sleep", "CBS", 5);

constexpr Parameter first_time{key::bal_time_cell_1, "Bal Time/mAh Cell 1", "s/mAh", 2, 0xFFFF};
constexpr Parameter other_time{key::bal_time_other_cells, "Bal Time/mAh Cell 2-4", "s/mAh", 2,
                               0xFFFF};
constexpr Parameter start_delta{"start_delta_mv", "Min Start Balance Delta", "mV"};
constexpr Parameter rest_interval{"rest_interval", "Relax Balance Interval", "s", 4, 0xFFFF'FFFF};
constexpr Parameter rest_min_charge{"rest_min_charge", "Min RSOC for Balancing", "%", 1, 100};
constexpr Parameter update_status =
    read_only({"update_status", "Update Status", "", 1, 0x0F, Form::bits});
constexpr Parameter update_voltage =
    read_only({key::valid_update_voltage, "Valid Update Voltage", "mV", 2, 0x7FFF});

}  // namespace

const FlashMap& bq40z50_r1_map() {
    static const FlashMap map{.parameters =
                                  {
                                      at(0x4971, configuration_up_to(0x3F)),
                                      at(0x4971, enabled),
                                      at(0x4971, external),
                                      at(0x4971, at_rest),
                                      at(0x4972, first_time),
                                      at(0x4974, other_time),
                                      at(0x4976, start_delta),
                                      at(0x4977, rest_interval),
                                      at(0x497B, rest_min_charge),
                                      at(0x4312, update_status),
                                      at(0x47D3, update_voltage),
                                  },
                              .changeable_bits = 0x1F,
                              .required_bits = 0x02};
    return map;
}

const FlashMap& bq40z50_r2_map() {
    static const FlashMap map{
        .parameters =
            {
                at(0x4908, configuration_up_to(0x3F)),
                at(0x4908, enabled),
                at(0x4908, external),
                at(0x4908, at_rest),
                at(0x4908, in_sleep),
                at(0x4909, first_time),
                at(0x490B, other_time),
                at(0x490D, start_delta),
                at(0x490E, rest_interval),
                at(0x4912, rest_min_charge),
                at(0x4913, {key::sleep_start_charge, "Start RSOC for Bal in Sleep", "%", 1, 100}),
                at(0x4914, {key::sleep_end_charge, "End RSOC for Bal in Sleep", "%", 1, 100}),
                at(0x4915, {"sleep_start_time_h", "Start Time for Bal in Sleep", "h", 2, 65'520}),
                at(0x4312, update_status),
                at(0x4894, update_voltage),
            },
        .changeable_bits = 0x3F};
    return map;
}

const FlashMap& bq4050_map() {
    static const FlashMap map{
        .parameters =
            {
                at(0x460F, configuration_up_to(0x3F)),
                at(0x460F, enabled),
                at(0x4610, {"start_voltage_mv", "Cell Balance Threshold", "mV", 2, 5000}),
                at(0x4612, {"window_mv", "Cell Balance Window", "mV", 2, 5000}),
                at(0x4614, {start_delta.key, "Cell Balance Min", "mV"}),
                at(0x4615, {"interval", "Cell Balance Interval", "s"}),
                at(0x4413, update_voltage),
            },
        .changeable_bits = 0x01};
    return map;
}

const FlashMap& bq28z610_map() {
    static const FlashMap map{.parameters =
                                  {
                                      at(0x470A, configuration_up_to(0xFF)),
                                      at(0x470A, enabled),
                                      at(0x470A, at_rest),
                                      at(0x470B, first_time),
                                      at(0x470D, other_time),
                                      at(0x470F, start_delta),
                                      at(0x4710, rest_interval),
                                      at(0x4714, rest_min_charge),
                                      at(0x420E, update_status),
                                      at(0x460A, update_voltage),
                                  },
                              .changeable_bits = 0x05};
    return map;
}

}  // namespace cellkeeper::gauge
