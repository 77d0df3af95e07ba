#include "cli/selftest/contact.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "chips/family.hpp"
#include "chips/registry.hpp"
#include "core/device_error.hpp"

namespace cellkeeper::cli::selftest {
namespace {

constexpr unsigned tries_at_a_start = 6;
constexpr Duration between_starts = 500ms;
/// A chip that has just been powered or woken closes its FETs within this.
constexpr Duration fet_delay = 500ms;

constexpr Alarms trip_alarms{
    Alarm::cell_overvoltage, Alarm::cell_undervoltage,     Alarm::charge_overcurrent,
    Alarm::short_circuit,    Alarm::discharge_overcurrent, Alarm::overtemperature,
    Alarm::undertemperature, Alarm::die_overtemperature,   Alarm::chip_fault,
    Alarm::fuse_triggered,   Alarm::permanent_failure};

/// What a start that writes no setting finds.
struct Look {
    std::string report;
    Sample sample;
    std::optional<Trips> trips;
    bool balances_by_itself = false;
    bool fits_cell_count = true;

    [[nodiscard]] bool lacks_settings() const {
        return !fits_cell_count || sample.alarms.contains(Alarm::chip_unconfigured) ||
               report.contains("left as found");
    }
};

/// Repeats a step that a chip which is still starting, or a noisy bus, has spoilt.
template <typename Step>
auto with_patience(Clock& clock, const Step& step) -> decltype(step()) {
    for (unsigned tries = 1;; ++tries) {
        try {
            return step();
        } catch (const DeviceError& error) {
            if (tries == tries_at_a_start || error.fault() == DeviceFault::rejected) {
                throw;
            }
        }
        clock.sleep_for(between_starts);
    }
}

ChipSetup without_protection(ChipSetup setup) {
    setup.protection.reset();
    setup.derived.reset();
    return setup;
}

Look look_with(const Part& part, const ChipSetup& setup, Recording& link) {
    const auto monitor = part.make_monitor(setup, link.bus(), link);
    return with_patience(link, [&] {
        Look look{.report = monitor->start()};
        for (Duration wait = fet_delay; wait > Duration::zero(); wait = monitor->warm_up()) {
            link.sleep_for(wait);
        }
        look.sample = monitor->measure();
        look.trips = monitor->trips();
        look.balances_by_itself = monitor->stop() == Stopped::chip_carries_on;
        return look;
    });
}

/// A driver may refuse a chip that is set up for another number of cells. Its FETs can still be
/// seen with that number.
Look look_with_any_count(const Part& part, ChipSetup setup, Recording& link) {
    const std::size_t count_in_file = setup.cell_count();
    for (std::size_t next_count = part.traits().max_cells;; --next_count) {
        try {
            Look look = look_with(part, setup, link);
            look.fits_cell_count = setup.cell_count() == count_in_file;
            return look;
        } catch (const DeviceError& error) {
            if (error.fault() != DeviceFault::rejected || next_count < part.traits().min_cells) {
                throw;
            }
        }
        setup.inputs = part.default_inputs(next_count);
        setup.corrections = {};
    }
}

bool are_alike(const Trips& one, const Trips& other) {
    return std::ranges::all_of(trip_names, [&](const TripName& trip) {
        const auto& first = one.*trip.level;
        const auto& second = other.*trip.level;
        return first && second ? std::abs(*first - *second) <= 1e-3 * std::abs(*first)
                               : first.has_value() == second.has_value();
    });
}

/// Whether they are those that a chip from the factory gets from this setup.
bool are_as_planned(const Trips& trips, const Part& part, const ChipSetup& setup) {
    const auto planned = part.planned_trips(setup);
    return planned && are_alike(trips, *planned);
}

/// Configuring and resetting both open the FETs, and both end the trips and blocks that hold a FET
/// open. So they are for a chip whose FETs are off because nobody has set it up to drive them.
std::string risk_to_fets(const Hardware& hardware, const Sample& sample,
                         const std::optional<Trips>& trips) {
    if (sample.charge_fet_on.value_or(true) || sample.discharge_fet_on.value_or(true)) {
        return "a FET is on, and would open";
    }
    if (sample.alarms.overlaps(trip_alarms)) {
        return "a trip or a fault may be all that holds the FETs open";
    }
    if (trips && !are_as_planned(*trips, *hardware.part, without_protection(hardware.setup))) {
        return "the chip's protection has been set up, so its FETs might close";
    }
    // With a table that changes no trip, a chip that the service has set up looks like a new one.
    if (trips && hardware.setup.enables_fets() &&
        !sample.alarms.contains(Alarm::chip_unconfigured) &&
        are_as_planned(*trips, *hardware.part, hardware.setup)) {
        return "a block may be all that holds the FETs open";
    }
    return {};
}

bool crc_is_on(const Hardware& hardware, Recording& link) {
    return with_patience(link, [&] {
        const auto sighting =
            family_of(*hardware.part).recognise(link.bus(), link, hardware.setup.address);
        if (!sighting) {
            throw DeviceError(DeviceFault::corrupt, "the chip is recognised only now and then");
        }
        return sighting->crc;
    });
}

/// For a chip with FETs, whose file allows it to be configured.
void configure_if_safe(const Hardware& hardware, const Look& look, Recording& link,
                       Contact& contact) {
    const ChipSetup wanted = without_protection(hardware.setup);
    if (!look.lacks_settings() && wanted.crc.value_or(contact.has_crc) == contact.has_crc) {
        return;
    }
    contact.left_unconfigured = risk_to_fets(hardware, look.sample, look.trips);
    if (!contact.left_unconfigured.empty()) {
        contact.can_measure = look.fits_cell_count;
        return;
    }
    const auto monitor = hardware.part->make_monitor(wanted, link.bus(), link);
    contact.report = with_patience(link, [&] { return monitor->start(); });
    contact.has_crc = crc_is_on(hardware, link);
}

}  // namespace

Contact make_contact(const Hardware& hardware, Recording& link) {
    const Part& part = *hardware.part;
    // A chain has no FETs, and is reset unless it holds every setting of the file, trips included.
    Contact contact{.setup = hardware.setup};
    const bool would_configure = part.traits().has_fet_trips && hardware.setup.configure;
    if (part.traits().has_fet_trips) {
        contact.setup = without_protection(hardware.setup);
        contact.setup.configure = false;
    }
    if (would_configure) {
        contact.setup.crc.reset();  // on some chips it is one of the settings
    }

    const Look look = would_configure ? look_with_any_count(part, contact.setup, link)
                                      : look_with(part, contact.setup, link);
    contact.report = look.report;
    contact.balances_by_itself = look.balances_by_itself;
    if (hardware.medium() == Medium::i2c) {
        contact.has_crc = crc_is_on(hardware, link);
        contact.inventory = with_patience(link, [&] {
            return family_of(part).take_inventory(link.bus(), link, hardware.setup.address);
        });
    }
    // Configuring would take its rule from a chip that balances by itself.
    if (would_configure && !look.balances_by_itself) {
        configure_if_safe(hardware, look, link, contact);
    }
    return contact;
}

std::string objection_to_reset(const Hardware& hardware, const Sample& sample,
                               const std::optional<Trips>& trips) {
    const ChipSetup& setup = hardware.setup;
    if (!hardware.part->traits().has_fet_trips) {
        return hardware.part->traits().is_gauge()
                   ? "a gauge would open its FETs"
                   : "a chain would raise its fault pin, which may open a contactor";
    }
    if (!setup.configure) {
        return "with configure = false, its settings could not be put back";
    }
    if (setup.regulators != Regulators{}) {
        return "the regulators that the file names would switch off";
    }
    if (std::string risk = risk_to_fets(hardware, sample, trips); !risk.empty()) {
        return risk;
    }
    if (!trips) {
        return "its trips cannot be read, and might be lost";
    }
    if (setup.protection && are_as_planned(*trips, *hardware.part, setup)) {
        return "it may hold settings from the protection table, which would be lost";
    }
    return {};
}

}  // namespace cellkeeper::cli::selftest
