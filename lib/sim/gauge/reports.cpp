#include "sim/gauge/reports.hpp"

#include "sim/bytes.hpp"

namespace cellkeeper::sim::gauge {
namespace {

constexpr unsigned afe_register_failure = 1U << 20;
constexpr unsigned fets_gauging_and_logs_enabled = 0x0078;
constexpr unsigned impedance_track_version = 0x0385;

void append_words(Bytes& bytes, std::span<const int> words) {
    for (const int word : words) {
        bytes.push_back(byte_of(word, 0));
        bytes.push_back(byte_of(word, 1));
    }
}

void append_words(Bytes& bytes, std::initializer_list<int> words) {
    append_words(bytes, std::span(words));
}

Bytes fitted_to(std::size_t count, Bytes bytes) {
    bytes.resize(count, junk);
    return bytes;
}

int power_cw(int voltage_mv, double current_ma) {
    return signed_word(voltage_mv * current_ma / 10'000);
}

int sixteenths_of_an_hour(Seconds time) {
    return unsigned_word(16 * to_hours(time));
}

}  // namespace

Bytes little_endian(std::int64_t value, std::size_t count) {
    Bytes bytes(count);
    for (std::size_t index = 0; index < count; ++index) {
        bytes[index] = byte_of(value, index);
    }
    return bytes;
}

std::optional<Bytes> Reports::payload(unsigned subcommand) const {
    switch (subcommand) {
    case 0x0001:  // DeviceType
        return little_endian(firmware_.device_number, 2);
    case 0x0002:
        return firmware_version();
    case 0x0050:  // SafetyAlert
        return little_endian(chip_.protections().alerts(), 4);
    case 0x0051:  // SafetyStatus
        return little_endian(chip_.protections().trips(), 4);
    case 0x0052:  // PFAlert
        return little_endian(0, 4);
    case 0x0053:  // PFStatus
        return little_endian(bit_if(chip_.failed(), afe_register_failure), 4);
    case 0x0054:
        return little_endian(operation_status(), 4);
    case 0x0055:  // ChargingStatus: the charging algorithm is not modelled
        return fitted_to(3, {});
    case 0x0056:
        return little_endian(gauging_status(), firmware_.gauging_status_bytes);
    case 0x0057:  // ManufacturingStatus
        return little_endian(fets_gauging_and_logs_enabled, 2);
    case 0x0058:
        return afe_registers();
    case 0x0071:
        return da_status1();
    case 0x0072:
        return da_status2();
    default:
        return firmware_.impedance_track ? impedance_track_payload(subcommand) : std::nullopt;
    }
}

std::optional<Bytes> Reports::impedance_track_payload(unsigned subcommand) const {
    switch (subcommand) {
    case 0x0073:  // GaugeStatus1: the discharge simulation is not modelled
        return fitted_to(firmware_.smbus ? 32 : 24, {});
    case 0x0074:
        return gauge_status2();
    case 0x0075:
        return gauge_status3();
    case 0x0076:
        return cb_status();
    default:
        return std::nullopt;
    }
}

unsigned Reports::operation_status() const {
    const unsigned pres = bit_if(firmware_.smbus, 1U << 0);
    const unsigned dsg_or_xdsg = chip_.discharge_fet_on() ? 1U << 1 : 1U << 13;
    const unsigned chg_or_xchg = chip_.charge_fet_on() ? 1U << 2 : 1U << 14;
    const unsigned sec = (static_cast<unsigned>(security_) + 1) << 8;
    const unsigned ss = bit_if(chip_.protections().trips() != 0, 1U << 11);
    const unsigned pf = bit_if(chip_.failed(), 1U << 12);
    const unsigned sleep = bit_if(chip_.asleep(), 1U << 15);
    const unsigned cb = bit_if(chip_.switches() != 0, 1U << 28);
    return pres | dsg_or_xdsg | chg_or_xchg | sec | ss | pf | sleep | cb;
}

unsigned Reports::battery_status() const {
    const unsigned trips = chip_.protections().trips();
    const unsigned fd = bit_if(readings_.rsoc == 0 || (trips & safety::cuv) != 0, 1U << 4);
    const unsigned fc = bit_if(gauging_.full(), 1U << 5);
    const unsigned dsg = bit_if(gauging_.phase() != Phase::charge, 1U << 6);
    const unsigned init = 1U << 7;
    const unsigned tda = bit_if(!chip_.discharge_fet_on(), 1U << 11);
    const unsigned ota = bit_if((trips & (safety::otc | safety::otd)) != 0, 1U << 12);
    const unsigned tca = bit_if(!chip_.charge_fet_on(), 1U << 14);
    return fd | fc | dsg | init | tda | ota | tca;
}

unsigned Reports::gauging_status() const {
    const unsigned fd = bit_if(readings_.rsoc == 0, 1U << 0);
    const unsigned fc = bit_if(gauging_.full(), 1U << 1);
    const unsigned bal_en = bit_if(chip_.balancing_possible(), 1U << 4);
    const unsigned dsg = bit_if(gauging_.phase() != Phase::charge, 1U << 6);
    if (!firmware_.impedance_track) {
        return fd | fc | bal_en | dsg;
    }
    const unsigned rest = bit_if(gauging_.ocv_taken(), 1U << 8);
    const unsigned vok = bit_if(gauging_.ever_took_ocv(), 1U << 11);
    const unsigned qen = bit_if((chip_.flash().update_status() & 0x04) != 0, 1U << 12);
    const unsigned qmax = bit_if(gauging_.qmax_toggle(), 1U << 17);
    return fd | fc | bal_en | dsg | rest | vok | qen | qmax;
}

Bytes Reports::firmware_version() const {
    const unsigned gauging = firmware_.impedance_track ? impedance_track_version : 0;
    return {byte_of(firmware_.device_number, 1),
            byte_of(firmware_.device_number, 0),
            byte_of(firmware_.version, 1),
            byte_of(firmware_.version, 0),
            byte_of(firmware_.build, 1),
            byte_of(firmware_.build, 0),
            0,
            byte_of(gauging, 1),
            byte_of(gauging, 0),
            0,
            0};
}

Bytes Reports::afe_registers() const {
    Bytes bytes = fitted_to(21, {});
    bytes[10] = byte_of((junk & 0xF0U) | chip_.switches(), 0);
    return bytes;
}

Bytes Reports::da_status1() const {
    PerCell currents_ma{};
    PerCell powers_cw{};
    for (unsigned cell = 0; cell < readings_.cells; ++cell) {
        currents_ma[cell] = readings_.current_ma;
        powers_cw[cell] = power_cw(readings_.cells_mv[cell], readings_.current_ma);
    }
    const int pack_mv = chip_.discharge_fet_on() ? readings_.stack_mv : 0;
    Bytes bytes;
    append_words(bytes, readings_.cells_mv);
    append_words(bytes, {readings_.stack_mv, pack_mv});
    append_words(bytes, currents_ma);
    append_words(bytes, powers_cw);
    append_words(bytes, {power_cw(readings_.sum_mv, readings_.current_ma),
                         power_cw(readings_.sum_mv, gauging_.average_ma())});
    return bytes;
}

Bytes Reports::da_status2() const {
    constexpr int no_fet_sensor = 0;
    Bytes bytes = little_endian(readings_.internal_dk, 2);
    append_words(bytes, readings_.thermistors_dk);
    append_words(bytes, {readings_.cell_dk, no_fet_sensor, readings_.cell_dk});
    return fitted_to(firmware_.da_status2_bytes, bytes);
}

Bytes Reports::gauge_status2() const {
    const Anchor& ocv = gauging_.last_ocv();
    Bytes bytes{0, byte_of(chip_.flash().update_status(), 0), 0, 0, 0, 0};
    for (const std::uint8_t byte : little_endian(gauging_.time_in_phase().count(), 4)) {
        bytes.push_back(byte);
    }
    append_cells(bytes, ocv.dods);
    append_words(bytes, {signed_word(ocv.discharged_mah), signed_word(ocv.discharged_cwh),
                         sixteenths_of_an_hour(ocv.age)});
    append_cells(bytes, gauging_.end_of_charge_dods());
    return bytes;
}

Bytes Reports::gauge_status3() const {
    const Anchor& update = gauging_.last_qmax_update();
    Bytes bytes;
    for (unsigned cell = 0; cell < firmware_.cells; ++cell) {
        append_words(bytes, {chip_.flash().qmax_mah(cell)});
    }
    append_cells(bytes, update.dods);
    append_words(bytes, {signed_word(update.discharged_mah), sixteenths_of_an_hour(update.age)});
    return fitted_to(firmware_.gauge_status3_bytes, bytes);
}

Bytes Reports::cb_status() const {
    const BalancingPlan plan = chip_.charge_balancer().plan();
    Bytes bytes;
    append_cells(bytes, timers_count_down_ ? chip_.charge_balancer().times_left_s() : plan.times_s);
    append_cells(bytes, plan.dods);
    append_words(bytes, {plan.total_mah});
    return fitted_to(firmware_.cb_status_bytes, bytes);
}

void Reports::append_cells(Bytes& bytes, const PerCell& values) const {
    append_words(bytes, std::span(values).first(firmware_.cells));
}

}  // namespace cellkeeper::sim::gauge
