#include "chips/gauge/tuning.hpp"

#include <fmt/core.h>

namespace cellkeeper::gauge {
namespace {

constexpr Duration flash_write_time = 200ms;
constexpr unsigned max_write_attempts = 3;

std::string writable_keys(const FlashMap& map) {
    std::string keys;
    for (const Parameter& each : map.parameters) {
        keys += each.writable ? fmt::format("{}{}", keys.empty() ? "" : ", ", each.key) : "";
    }
    return keys;
}

void check_assignment(const Assignment& assignment, const FlashMap& map) {
    const Parameter* parameter = map.find(assignment.key);
    if (!parameter || !parameter->writable) {
        throw TuningRefused(fmt::format("this gauge has no parameter {} to write; it has: {}",
                                        assignment.key, writable_keys(map)));
    }
    if (assignment.is_flag && parameter->form != Form::flag) {
        throw TuningRefused(fmt::format("{} takes a number", assignment.key));
    }
    const bool in_range = assignment.value >= 0 && assignment.value <= parameter->max;
    if (!in_range) {
        throw TuningRefused(fmt::format("{} cannot be {}; the allowed range is {} to {}",
                                        assignment.key, assignment.value, parameter->text(0),
                                        parameter->text(parameter->max)));
    }
}

/// All that can be checked while the gauge is still sealed.
void check_request(const TuningRequest& request, const Tuning& found, const Link& link) {
    if (!found.identity.map) {
        throw TuningRefused(fmt::format(
            "where firmware {} of device {:#06x} keeps its parameters is not known, and a guess "
            "could overwrite other settings; use TI's tools",
            found.identity.firmware, found.identity.device_number));
    }
    if (!link.guards_writes()) {
        throw TuningRefused("without PEC a corrupted write would go unnoticed; remove crc = false");
    }
    if (found.security == Security::unknown) {
        throw TuningRefused("the gauge does not say whether it is sealed; try again");
    }
    for (const Assignment& assignment : request.assignments) {
        check_assignment(assignment, *found.identity.map);
    }
}

void check_configuration(const FlashMap& map, const FlashImage& found, const FlashImage& wanted) {
    const Parameter& parameter = *map.find(key::configuration);
    const std::uint32_t bits = wanted.get(parameter);
    const std::uint32_t changed = bits ^ found.get(parameter);
    if (has_any(changed, ~map.changeable_bits)) {
        throw TuningRefused(fmt::format("this firmware has only bits {} of the configuration",
                                        parameter.text(map.changeable_bits)));
    }
    if (has_any(changed & map.required_bits, ~bits)) {
        throw TuningRefused(fmt::format("this firmware needs bits {} of the configuration set",
                                        parameter.text(map.required_bits)));
    }
}

void check_sleep_charges(const FlashMap& map, const FlashImage& found, const FlashImage& wanted) {
    const Parameter* start = map.find(key::sleep_start_charge);
    const Parameter* end = map.find(key::sleep_end_charge);
    if (start && end && wanted.get(*end) > wanted.get(*start) &&
        (wanted.get(*end) != found.get(*end) || wanted.get(*start) != found.get(*start))) {
        throw TuningRefused(fmt::format("{} must be at most {}", end->key, start->key));
    }
}

void check_voltage(Link& link, const FlashMap& map, const FlashImage& found) {
    const std::uint32_t least_mv = found.get(*map.find(key::valid_update_voltage));
    if (const std::uint32_t stack_mv = link.read(word::voltage); stack_mv <= least_mv) {
        throw TuningRefused(fmt::format(
            "the pack has {} mV, and writing flash takes more than {} mV; charge it first",
            stack_mv, least_mv));
    }
}

/// A write that the gauge acknowledged is not repeated: flash wears, and a gauge that ignored it
/// once is likely to do so again.
void write_parameter(Link& link, Clock& clock, const Parameter& parameter, std::uint32_t value) {
    for (unsigned attempt = 1;; ++attempt) {
        std::string failure;
        try {
            link.write_flash(parameter.address, ByteView(le_bytes<4>(value)).first(parameter.size));
        } catch (const DeviceError& error) {
            failure = error.what();
        }
        clock.sleep_for(flash_write_time);
        const std::uint32_t stored = read_parameter(link, parameter);
        if (stored == value) {
            return;
        }
        if (failure.empty() || attempt == max_write_attempts) {
            throw DeviceError(
                DeviceFault::rejected,
                fmt::format("it reads back as {}, not {}{}{}", parameter.text(stored),
                            parameter.text(value), failure.empty() ? "" : ": ", failure));
        }
    }
}

/// PEC is optional, so one flipped bit in a write's count can make its PEC one more byte of data.
void write_and_mend_next_byte(Link& link, Clock& clock, const Parameter& parameter,
                              std::uint32_t value) {
    const Parameter next{.address = static_cast<std::uint16_t>(parameter.address + parameter.size)};
    const std::uint32_t next_value = read_parameter(link, next);
    write_parameter(link, clock, parameter, value);
    if (read_parameter(link, next) != next_value) {
        write_parameter(link, clock, next, next_value);
    }
}

void write_changes(Link& link, Clock& clock, const FlashMap& map, const FlashImage& found,
                   const FlashImage& wanted) {
    std::string written;
    for (const Parameter& each : map.parameters) {
        if (each.form == Form::flag || wanted.get(each) == found.get(each)) {
            continue;  // a flag goes with its byte
        }
        if (written.empty()) {
            check_voltage(link, map, found);
        }
        try {
            write_and_mend_next_byte(link, clock, each, wanted.get(each));
        } catch (const DeviceError& error) {
            throw error.reworded(
                fmt::format("writing {} was not confirmed ({}); written before it: {}", each.key,
                            error.what(), written.empty() ? "nothing" : written));
        }
        written += fmt::format("{}{}", written.empty() ? "" : ", ", each.key);
    }
}

std::vector<TunedParameter> tune_open_flash(Link& link, Clock& clock, const FlashMap& map,
                                            const std::vector<Assignment>& assignments) {
    const FlashImage found(link, map);
    if (const auto misfit = found.misfit(map)) {
        throw TuningRefused(fmt::format(
            "{}, so this firmware keeps its parameters elsewhere; use TI's tools", *misfit));
    }
    FlashImage wanted = found;
    for (const Assignment& assignment : assignments) {
        wanted.set(*map.find(assignment.key), static_cast<std::uint32_t>(assignment.value));
    }
    for (const Assignment& assignment : assignments) {
        if (wanted.get(*map.find(assignment.key)) != assignment.value) {
            throw TuningRefused(fmt::format("{} is given two different values", assignment.key));
        }
    }
    check_configuration(map, found, wanted);
    check_sleep_charges(map, found, wanted);
    write_changes(link, clock, map, found, wanted);

    std::vector<TunedParameter> parameters;
    parameters.reserve(map.parameters.size());
    for (const Parameter& each : map.parameters) {
        parameters.push_back({&each, found.get(each), wanted.get(each)});
    }
    return parameters;
}

}  // namespace

Tuning tune(const Model& model, const ChipSetup& setup, I2cBus& bus, Clock& clock,
            const TuningRequest& request) {
    const auto link = make_link(model.framing, setup, bus, clock);
    Tuning tuning{.part = model.name,
                  .identity = identify(*link, model, setup),
                  .security = read_security(*link)};
    if (request.may_unseal()) {
        check_request(request, tuning, *link);
    }
    const auto work = [&] {
        tuning.parameters =
            tune_open_flash(*link, clock, *tuning.identity.map, request.assignments);
    };
    if (tuning.identity.map && opens_flash(tuning.security)) {
        work();
    } else if (request.may_unseal()) {
        while_unsealed(*link, clock, request.key, work);
    }
    return tuning;
}

}  // namespace cellkeeper::gauge
