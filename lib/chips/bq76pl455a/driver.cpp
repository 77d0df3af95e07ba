#include "chips/bq76pl455a/driver.hpp"

#include <algorithm>
#include <bit>

#include "chips/bq76pl455a/registers.hpp"
#include "chips/bq76pl455a/scan.hpp"
#include "chips/bq76pl455a/settings.hpp"
#include "chips/common/reports.hpp"

namespace cellkeeper::bq76pl455a {
namespace {

constexpr Duration initialising_patience = 6ms;
/// A scan's length is an estimate, hence the margin and the patience.
constexpr Duration conversion_margin = 3ms;
constexpr Duration conversion_patience = 30ms;

}  // namespace

Driver::Driver(const PartTraits& part, const ChipSetup& setup, WakeLine wake_line, SerialPort& port,
               Clock& clock)
    : ChainDriver(
          part, setup,
          std::make_unique<DaisyChain>(port, clock, setup.chips().size(), setup.wake_time_s),
          clock),
      daisy_chain_(dynamic_cast<DaisyChain&>(chain())),
      channels_(channels_for(part, setup)),
      wake_line_(wake_line) {}

std::vector<ChainSetting> Driver::settings() const {
    return settings_for(part(), setup(), wake_line_);
}

std::string_view Driver::caution() const {
    return wake_line_ == WakeLine::wired
               ? ""
               : "without `wake` it never shuts down, and draws 3.6 Ah a month with no host too";
}

void Driver::commission() {
    for (unsigned attempt = 0; attempt < FrameLink::max_attempts; ++attempt) {
        chain().write(every_chip, reg::fault_sum, be_bytes(2, fault_sum::all));
        chain().write(every_chip, reg::status, Bytes{status::latched});
        if (is_commissioned()) {
            return;
        }
        clock().sleep_for(initialising_patience);
    }
    throw DeviceError(
        DeviceFault::reset,
        "a chip does not come out of its reset: check its supply, and that WAKEUP rests low");
}

bool Driver::is_commissioned() {
    return std::ranges::none_of(read_conditions(), &Condition::was_reset);
}

/// The readings come in reply to a command that samples, so they are new whatever a flag says. The
/// sample before it only shows that the ADC still works, so it can run while the inputs settle.
std::vector<Driver::ChipReading> Driver::convert(Duration settling) {
    const auto all_sampled = [](const std::vector<Condition>& chips) {
        return std::ranges::all_of(chips, &Condition::has_new_data);
    };
    chain().write(every_chip, reg::cmd, Bytes{cmd_sample});
    clock().sleep_for(
        std::max(settling, Scan(setup().poll_interval, channels_).length() + conversion_margin));
    std::vector<Condition> conditions = read_conditions();
    // The flag is known from the data sheet only, so it counts only once it has risen.
    if (new_data_flag_works_ && !all_sampled(conditions)) {
        clock().sleep_for(conversion_patience);
        conditions = read_conditions();
    }
    require_measuring({.reset = std::ranges::any_of(conditions, &Condition::was_reset)});
    if (new_data_flag_works_ && !all_sampled(conditions)) {
        return {};
    }
    new_data_flag_works_ = all_sampled(conditions);
    if (std::ranges::any_of(conditions, &Condition::has_faults)) {
        clear_faults(fault_sum::all);  // the next sample brings a thermistor's back if it is due
    }

    std::vector<std::size_t> sizes;
    sizes.reserve(channels_.size());
    for (const std::uint32_t selected : channels_) {
        sizes.push_back(2 * static_cast<std::size_t>(std::popcount(selected)));
    }
    const std::vector<Bytes> results = daisy_chain_.sample(sizes);
    // A reset silences a stack. A lone chip goes on answering, with the channels of its EEPROM.
    require_measuring({.reset = results.size() == 1 && !is_commissioned()});

    std::vector<ChipReading> readings;
    readings.reserve(results.size());
    for (std::size_t chip = 0; chip < results.size(); ++chip) {
        readings.emplace_back(decode(chip, results[chip])).alarms = conditions[chip].alarms;
    }
    return readings;
}

/// The chip has no pause, so this is a stop.
ChipMasks Driver::pause() {
    const ChipMasks masks = read_masks();
    if (!none_set(masks)) {
        stop_awake_chain();
    }
    return masks;
}

/// A chip ignores its mask while it has a fault, and one garbled frame is such a fault.
ChipMasks Driver::run(const ChipMasks& masks) {
    ChipMasks found(masks.size());
    for (int attempt = 0; attempt < 2 && found != masks; ++attempt) {
        if (attempt > 0) {
            clear_faults(fault_sum::all & ~unsigned{fault_sum::thermistors});
        }
        chain().write(every_chip, reg::cbconfig, Bytes{cbconfig_one_minute});
        for (std::size_t chip = 0; chip < masks.size(); ++chip) {
            if (masks[chip] != found[chip]) {
                chain().write(chip, reg::cbenbl, be_bytes(2, masks[chip]));
            }
        }
        found = read_masks();
    }
    return found;
}

void Driver::send_stop() {
    chain().write(every_chip, reg::cbenbl, be_bytes(2, 0));
}

bool Driver::confirm_stop() {
    return none_set(read_masks());
}

/// Faults of the link and of the thermistors' limits are no alarm: the host sees those for itself.
std::vector<Driver::Condition> Driver::read_conditions() {
    std::vector<Condition> conditions;
    for (const Bytes& bytes : chain().read_all(reg::status, reg::fault_dev + 2 - reg::status)) {
        const std::uint16_t summary = be_u16(bytes, reg::fault_sum - reg::status);
        const std::uint8_t system = bytes[reg::fault_sys - reg::status];
        const std::uint16_t device = be_u16(bytes, reg::fault_dev - reg::status);
        Condition& condition =
            conditions.emplace_back(Condition{.was_reset = has_any(system, fault_sys::reset) ||
                                                           has_any(bytes[0], status::initialising),
                                              .has_new_data = has_any(bytes[0], status::new_data),
                                              .has_faults = summary != 0});
        condition.alarms.set(Alarm::cell_overvoltage, has_any(summary, fault_sum::comparator_ov));
        condition.alarms.set(Alarm::cell_undervoltage, has_any(summary, fault_sum::comparator_uv));
        condition.alarms.set(Alarm::die_overtemperature, has_any(system, fault_sys::overheated));
        condition.alarms.set(Alarm::chip_fault,
                             has_any(system, fault_sys::supplies) ||
                                 has_any(device, ~unsigned{fault_dev_user_checksum}));
    }
    return conditions;
}

ChipMasks Driver::read_masks() {
    ChipMasks masks;
    for (const Bytes& bytes : chain().read_all(reg::cbenbl, 2)) {
        masks.push_back(be_u16(bytes));
    }
    return masks;
}

Driver::ChipReading Driver::decode(std::size_t chip, ByteView results) const {
    const auto voltage_v = [&](std::size_t bit) {
        const int higher_channels = std::popcount(channels_[chip] >> bit) - 1;
        return be_u16(results, 2 * static_cast<std::size_t>(higher_channels)) * count_v;
    };
    ChipReading reading{
        .module_v = module_divider * voltage_v(channel::module_bit),
        .pin_ratios = std::vector(aux_count, unknown),
        .die_temperature_c = (voltage_v(channel::analog_die_bit) - die_zero_v) * die_k_per_v};
    for (std::size_t cell = 0; cell < chips()[chip].count; ++cell) {
        const double cell_v = voltage_v(channel::first_cell_bit + cell);
        reading.cell_voltages_v.push_back(cell_v <= highest_valid_cell_v ? cell_v : unknown);
    }
    for (const Thermistor& ntc : setup().thermistors) {
        if (const std::size_t pin = part().pin_index(ntc.pin); ntc.chip == chip) {
            const double pin_v = voltage_v(channel::first_aux_bit + pin);
            const bool is_clipped = pin_v >= highest_threshold * count_v;
            reading.pin_ratios[pin] = is_clipped ? unknown : pin_v / ntc.supply_v;
        }
    }
    return reading;
}

/// Never clears the reset fault, which keeps a chip that has lost its timer setting from bleeding.
void Driver::clear_faults(unsigned groups) {
    chain().write(every_chip, reg::fault_sys, Bytes{fault_sys::all_but_reset});
    chain().write(every_chip, reg::fault_sum, be_bytes(2, groups & ~unsigned{fault_sum::system}));
    chain().write(every_chip, reg::status, Bytes{status::latched});
}

}  // namespace cellkeeper::bq76pl455a
