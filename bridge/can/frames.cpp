#include "bridge/can/frames.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace cellkeeper::bridge::can {
namespace {

constexpr std::size_t full_length = 8;
constexpr double zero_celsius_k = 273.15;
constexpr double float_error = 1e-6;

/// Appends little-endian fields. A number beyond its field's range becomes the nearest that fits.
class Writer {
public:
    explicit Writer(std::uint32_t id) : frame_{.id = id} {}

    Writer& u8(double value) { return put<std::uint8_t>(value); }
    Writer& u16(double value) { return put<std::uint16_t>(value); }
    Writer& s16(double value) { return put<std::int16_t>(value); }
    Writer& u32(double value) { return put<std::uint32_t>(value); }
    Writer& bytes(std::initializer_list<unsigned> values) {
        for (const unsigned value : values) {
            u8(value);
        }
        return *this;
    }
    Writer& text(std::string_view letters) {
        for (const char letter : letters.substr(0, full_length - frame_.data.size())) {
            frame_.data.push_back(static_cast<std::uint8_t>(letter));
        }
        return *this;
    }

    [[nodiscard]] Frame done() const { return frame_; }

private:
    template <typename Field>
    Writer& put(double value) {
        const double fitted = std::clamp<double>(std::round(is_known(value) ? value : 0),
                                                 std::numeric_limits<Field>::min(),
                                                 std::numeric_limits<Field>::max());
        const auto bits = static_cast<std::uint64_t>(static_cast<std::int64_t>(fitted));
        for (std::size_t byte = 0; byte < sizeof(Field); ++byte) {
            frame_.data.push_back(static_cast<std::uint8_t>(bits >> (8 * byte)));
        }
        return *this;
    }

    Frame frame_;
};

double as_double(std::size_t count) {
    return static_cast<double>(count);
}

unsigned bit_if(bool is_set, unsigned place) {
    return is_set ? 1U << place : 0;
}

/// Each is rounded towards the safe side.
Frame limits_frame(const Report& report) {
    const auto down = [](double value) { return std::floor(10 * value + float_error); };
    return Writer(0x351)
        .u16(down(report.charge_voltage_v))
        .s16(down(report.charge_current_a))
        .s16(down(report.discharge_current_a))
        .u16(-down(-report.discharge_voltage_v))
        .done();
}

void add_readings(std::vector<Frame>& frames, const Readings& readings, Protocol protocol) {
    const bool is_sma = protocol == Protocol::sma;
    if (is_known(readings.charge_pct)) {
        Writer charge(0x355);
        charge.u16(readings.charge_pct).u16(readings.health_pct);
        frames.push_back((is_sma ? charge.u16(100 * readings.charge_pct) : charge).done());
    }
    if (is_known(readings.voltage_v + readings.current_a + readings.temperature_c)) {
        Writer measured(0x356);
        measured.s16(100 * readings.voltage_v)
            .s16(10 * readings.current_a)
            .s16(10 * readings.temperature_c);
        frames.push_back((is_sma ? measured.u16(std::floor(readings.cycles)) : measured).done());
    }
}

void add_pylontech_flags(Writer& frame, Troubles set) {
    using enum Trouble;
    frame.bytes({bit_if(set.contains(high_voltage), 1) | bit_if(set.contains(low_voltage), 2) |
                     bit_if(set.overlaps({hot, hot_charging}), 3) |
                     bit_if(set.overlaps({cold, cold_charging}), 4) |
                     bit_if(set.overlaps({discharge_current, short_circuit}), 7),
                 bit_if(set.contains(charge_current), 0) | bit_if(set.contains(internal), 3)});
}

std::vector<Frame> pylontech_frames(const Report& report) {
    Writer flags(0x359);
    add_pylontech_flags(flags, report.alarms);
    add_pylontech_flags(flags, report.warnings);
    flags.u8(as_double(report.modules.online)).text("PN");
    const unsigned requests = bit_if(report.may_charge, 7) | bit_if(report.may_discharge, 6) |
                              bit_if(report.wants_charge, 5) | bit_if(report.wants_charge, 4) |
                              bit_if(report.wants_full_charge, 3);
    std::vector frames{Writer(opening_id).text("PYLON   ").done(), limits_frame(report),
                       Writer(0x35C).bytes({requests, 0}).done(), flags.done()};
    add_readings(frames, report.readings, Protocol::pylontech);
    return frames;
}

/// Two bits each, from bit 0: 1 is active, and 2 is fine.
void add_sma_flags(Writer& frame, Troubles set) {
    using enum Trouble;
    const auto has = [&](Trouble trouble) { return set.contains(trouble); };
    const bool contactor = false;
    std::uint32_t bits = 0;
    for (unsigned place = 0;
         const bool is_active :
         {!set.empty(), has(high_voltage), has(low_voltage), has(hot), has(cold), has(hot_charging),
          has(cold_charging), has(discharge_current), has(charge_current), contactor,
          has(short_circuit), has(internal), has(imbalance)}) {
        bits |= (is_active ? 1U : 2U) << (2 * place++);
    }
    frame.u32(bits);
}

/// Such as "C12", or "gara C12" in a bank.
Frame label_frame(std::uint32_t id, const Extreme& extreme, char letter) {
    std::string label = letter + std::to_string(extreme.number);
    if (!extreme.pack.empty() && label.size() < full_length) {
        label = extreme.pack.substr(0, full_length - label.size() - 1) + ' ' + label;
    }
    return Writer(id).text(label).done();
}

void add_sma_details(std::vector<Frame>& frames, const Readings& readings) {
    if (is_known(readings.lowest_cell.value + readings.coldest.value)) {
        frames.insert(frames.end(), {Writer(0x373)
                                         .u16(1000 * readings.lowest_cell.value)
                                         .u16(1000 * readings.highest_cell.value)
                                         .u16(readings.coldest.value + zero_celsius_k)
                                         .u16(readings.warmest.value + zero_celsius_k)
                                         .done(),
                                     label_frame(0x374, readings.lowest_cell, 'C'),
                                     label_frame(0x375, readings.highest_cell, 'C'),
                                     label_frame(0x376, readings.coldest, 'T'),
                                     label_frame(0x377, readings.warmest, 'T')});
    }
    if (is_known(readings.energy_in_wh + readings.energy_out_wh)) {
        frames.push_back(Writer(0x378)
                             .u32(readings.energy_in_wh / 100)
                             .u32(readings.energy_out_wh / 100)
                             .done());
    }
}

std::vector<Frame> sma_frames(const Report& report) {
    Writer flags(0x35A);
    add_sma_flags(flags, report.alarms);
    add_sma_flags(flags, report.warnings);
    std::vector frames{Writer(opening_id).text("CELLKEEP").done(), limits_frame(report),
                       flags.done()};
    add_readings(frames, report.readings, Protocol::sma);
    const std::string_view name = report.name;
    const ModuleCounts& modules = report.modules;
    frames.insert(
        frames.end(),
        {Writer(0x35F).u16(0).bytes({0, 1}).u16(report.capacity_ah).done(),
         Writer(0x360).u8(report.wants_charge ? 0xFF : 0).done(), Writer(0x370).text(name).done(),
         Writer(0x371).text(name.substr(std::min(full_length, name.size()))).done(),
         Writer(0x372)
             .u16(as_double(modules.online))
             .u16(as_double(modules.blocking_charge))
             .u16(as_double(modules.blocking_discharge))
             .u16(as_double(modules.offline))
             .done(),
         Writer(0x379).u16(report.capacity_ah).done()});
    add_sma_details(frames, report.readings);
    for (Frame& frame : frames) {
        frame.data.resize(full_length);
    }
    return frames;
}

}  // namespace

std::vector<Frame> frames_of(const Report& report, Protocol protocol) {
    return protocol == Protocol::sma ? sma_frames(report) : pylontech_frames(report);
}

}  // namespace cellkeeper::bridge::can
