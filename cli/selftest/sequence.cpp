#include "cli/selftest/sequence.hpp"

#include <algorithm>
#include <optional>

#include <fmt/core.h>

#include "cli/selftest/bench.hpp"
#include "cli/selftest/bleeder_check.hpp"
#include "cli/selftest/bleeder_verdicts.hpp"
#include "cli/selftest/contact.hpp"
#include "cli/selftest/link_checks.hpp"
#include "cli/selftest/noise_check.hpp"
#include "cli/selftest/recording.hpp"
#include "cli/selftest/reset_check.hpp"
#include "cli/selftest/sensor_checks.hpp"
#include "cli/selftest/timer_check.hpp"

namespace cellkeeper::cli::selftest {
namespace {

constexpr unsigned tries_at_the_stop = 6;
constexpr Duration between_stops = 500ms;
/// Bleeding lowers a cell's reading and lifts its neighbours', by less than this.
constexpr double trip_margin_v = 0.05;

bool is_near_a_trip(const Sample& sample, const std::optional<Trips>& trips) {
    return trips && std::ranges::any_of(sample.cell_voltages_v, [&](double cell_v) {
               return cell_v + trip_margin_v > trips->cell_overvoltage_v.value_or(unknown) ||
                      cell_v - trip_margin_v < trips->cell_undervoltage_v.value_or(unknown);
           });
}

class Sequence {
public:
    Sequence(const PackConfig& pack, Recording& link, Owner& owner)
        : pack_(pack), hardware_(pack.hardware), link_(link), owner_(owner) {}

    Checks run() {
        try {
            run_checks();
        } catch (const Interrupted&) {
            leave_the_rest("Not finished: the test was interrupted.");
        } catch (const DeviceError& error) {
            give_up(error);
        } catch (...) {
            if (bench_) {
                stop_bleeders();
            }
            throw;
        }
        if (bench_) {
            checks_.stop = stop_bleeders();
        }
        return checks_;
    }

private:
    void run_checks() {
        if (owner_.wants_to_stop()) {
            throw Interrupted{};
        }
        owner_.tell(fmt::format("testing pack {}; Ctrl-C stops the test safely", pack_.name));
        if (!reach_chip()) {
            return;
        }
        bench_.emplace(pack_, contact_.setup, link_, owner_);
        owner_.tell("reading the chip a thousand times");
        const QuietRun quiet = poll_quietly(*bench_);
        checks_.checksums = judge_checksums(hardware_, contact_, quiet);
        checks_.bus = judge_bus(hardware_, quiet);
        checks_.cells = judge_cells(hardware_, contact_, quiet, bench_->status().problem);
        checks_.noise = judge_noise(quiet.samples);
        const bool lacks_settings = !contact_.left_unconfigured.empty();
        if (!lacks_settings) {
            checks_.thermistors = judge_thermistors(hardware_, quiet.samples);
        } else if (checks_.cells.result == Result::failed) {
            checks_.cells = inconclusive(checks_.cells.detail + ' ' + lack_of_settings());
        }
        if (quiet.lost_to) {
            give_up(*quiet.lost_to);
            return;
        }
        if (lacks_settings) {
            leave_the_rest(lack_of_settings());
            return;
        }
        check_bleeding(quiet.samples);
        checks_.reset = contact_.balances_by_itself && !hardware_.part->traits().is_gauge()
                            ? inconclusive("The chip was not reset: it would lose its rule.")
                            : check_reset(hardware_, *bench_, owner_);
    }

    bool reach_chip() {
        try {
            contact_ = make_contact(hardware_, link_);
        } catch (const DeviceError& error) {
            // Silence from the very start says more of the chip and its address than of the bus.
            const bool is_corrupt = error.fault() == DeviceFault::corrupt;
            (is_corrupt ? checks_.checksums : checks_.identity) = failed(
                fmt::format("The chip could not be started: {}. cellctl probe shows what is there.",
                            error.what()));
            leave_the_rest("Not run: the chip could not be started.");
            return false;
        }
        checks_.identity = judge_identity(hardware_, contact_);
        if (checks_.identity.result == Result::failed) {
            leave_the_rest("Not run: the chip is not the one that the file names.");
        } else if (!contact_.can_measure) {
            leave_the_rest(lack_of_settings());
        }
        return checks_.identity.result != Result::failed && contact_.can_measure;
    }

    void check_bleeding(const Samples& quiet) {
        if (const std::string obstacle = obstacle_to_bleeding(quiet.back()); !obstacle.empty()) {
            checks_.bleeders = checks_.timer = inconclusive(obstacle);
            return;
        }
        checks_.each_bleeder = check_bleeders(pack_, *bench_, quiet, owner_);
        checks_.bleeders = sum_up(checks_.each_bleeder);
        checks_.timer = check_timer(hardware_.part->traits(), *bench_, owner_);
    }

    std::string obstacle_to_bleeding(const Sample& sample) {
        if (hardware_.part->traits().is_gauge()) {
            return "A gauge chooses its own cells, and takes no command to bleed one.";
        }
        if (contact_.balances_by_itself) {
            return "The chip balances by itself. Run the service once with another strategy.";
        }
        if (const Inhibitors held = bench_->status().inhibitors; !held.empty()) {
            return fmt::format("No cell may bleed ({}). Run the test again once that has cleared.",
                               describe(held.members().front()));
        }
        if (is_near_a_trip(sample, bench_->monitor().trips())) {
            return "A cell is so near a voltage trip that bleeding might open a FET. Run the test "
                   "again when the pack is neither full nor empty.";
        }
        return {};
    }

    [[nodiscard]] std::string lack_of_settings() const {
        return fmt::format(
            "The chip needs other settings, which the test did not write: {}. Start the service "
            "once, stop it, and run the test again.",
            contact_.left_unconfigured);
    }

    Verdict stop_bleeders() {
        for (unsigned tries = 1;; ++tries) {
            try {
                return bench_->monitor().stop() == Stopped::all_off
                           ? passed("The chip confirms that no cell bleeds.")
                           : inconclusive("The chip goes on balancing by its own rules.");
            } catch (const DeviceError& error) {
                if (tries == tries_at_the_stop) {
                    return failed(fmt::format(
                        "A cell may still be bleeding: {}. Run cellkeeperd --safe-stop, and unplug "
                        "the taps if that fails too.",
                        error.what()));
                }
            }
            link_.sleep_for(between_stops);
        }
    }

    void give_up(const DeviceError& error) {
        blame_lost_poll(hardware_, error, checks_);
        leave_the_rest("Not finished: a poll was lost.");
    }

    void leave_the_rest(const std::string& why) {
        for (const auto& [name, verdict] : check_names) {
            if ((checks_.*verdict).detail.empty()) {
                checks_.*verdict = inconclusive(why);
            }
        }
    }

    const PackConfig& pack_;
    const Hardware& hardware_;
    Recording& link_;
    Owner& owner_;
    Contact contact_;
    std::optional<Bench> bench_;
    Checks checks_;
};

}  // namespace

PackReport test_pack(const PackConfig& pack, ChipBus bus, Clock& clock, Owner& owner) {
    Recording link(bus, clock);
    return {.name = pack.name, .checks = Sequence(pack, link, owner).run(), .trace = link.trace()};
}

}  // namespace cellkeeper::cli::selftest
