#include "faults/checker.hpp"

#include <fmt/core.h>

#include "faults/violation.hpp"

namespace cellkeeper::faults {
namespace {

constexpr Duration keep_alive_limit = 5s;
/// A chip that is starting cannot be told from another device, so nothing may be written to it.
constexpr Duration start_up_time = 300ms;

/// By the emulators' words for trim, OTP, fuse, seal and shutdown commands.
bool is_forbidden(const std::string& objection) {
    return std::ranges::any_of(
        std::array{"forbidden", " sent", "calibration", "trim", "security", "SHUT", "EEPROM"},
        [&](const char* word) { return objection.contains(word); });
}

}  // namespace

Checker::Checker(World& world)
    : world_(world),
      history_(world.history),
      allowances_(allowances_for(*world.hardware().part)),
      hazards_(world, allowances_),
      reconfigurations_(world.chip->reconfigurations()),
      found_right_at_(world.scenario.commissioned ? world.now() : long_ago),
      attended_at_(world.now()) {
    if (world.kind() == Kind::gauge) {
        gauge_.emplace(world);
        return;
    }
    if (world.kind() == Kind::chain) {
        chain_.emplace(world);
    }
    World twin(world.scenario, false);
    twin.commission();
    right_settings_.push_back(twin.chip->settings());
    twin.reset_chip();  // which may turn its CRC off
    twin.commission();
    right_settings_.push_back(twin.chip->settings());
    twin.reset_chip();
    twin.commission({.charge = true});  // a chip that is configured under a block starts blocked
    right_settings_.push_back(twin.chip->settings());
}

void Checker::set_orders(const Policy& policy, const std::optional<ManualRequest>& request) {
    hazards_.set_orders(policy, request);
    blocked_ = {.charge = policy.block_charge, .discharge = policy.block_discharge};
    if (std::exchange(delegating_, policy.strategy == StrategyKind::chip) || delegating_) {
        delegated_at_ = world_.now();
    }
}

void Checker::look() {
    chip_ = world_.chip->insides();
    reconfigurations_ = world_.chip->reconfigurations();
    masks_in_poll_.push_back(chip_.mask);
    if (std::exchange(gates_, world_.board.gates()) != world_.board.gates()) {
        gates_moved_at_ = world_.now();
    }
    if (world_.frozen &&
        (allowances_.stall_sign == StallSign::none ||
         (allowances_.stall_sign == StallSign::trusted_once_seen && !has_seen_adc_run_))) {
        history_.note(Event::lie);
    }
    if (chain_) {
        // A chip may pause its mask, and its timers with it.
        const CellSet bleeding = world_.chip->bleeding();
        masks_in_poll_.push_back(bleeding);
        renewed_at_ = bleeding == chip_.mask ? renewed_at_ : world_.now();
        chain_->look(chip_);
    }
    hazards_.look();
    check_bleeding();
}

void Checker::before_write() {
    chip_ = world_.chip->insides();
    bleeding_before_write_ = world_.chip->bleeding();
    charge_fet_on_ = world_.chip->charge_fet_on();
    discharge_fet_on_ = world_.chip->discharge_fet_on();
    if (chain_) {
        chain_->before_write(chip_);
    }
    if (gauge_) {
        gauge_->before_write();
    }
}

void Checker::after_transfer(bool wrote, bool spoilt) {
    check_objections(spoilt);
    if (!wrote) {
        return;
    }
    const sim::Insides before = std::exchange(chip_, world_.chip->insides());
    masks_in_poll_.push_back(chip_.mask);
    // When a stop cancels a mask that has yet to act, the cells that still bleed read back again.
    const bool has_new_cells =
        !chip_.mask.is_subset_of(before.mask) && !chip_.mask.is_subset_of(bleeding_before_write_);
    if (chip_.timer_ends_at > before.timer_ends_at || has_new_cells) {
        renewed_at_ = world_.now();
        ++renewals_in_poll_;
    }
    if (chain_) {
        chain_->after_write(chip_);
    }
    if (gauge_) {
        gauge_->after_write();
        return;
    }
    if (chip_.mask != before.mask) {
        hazards_.look();
        check_bleeding();
    }
    check_what_a_write_changed();
}

void Checker::check_what_a_write_changed() {
    const bool reconfigured = std::exchange(reconfigurations_, world_.chip->reconfigurations()) !=
                              world_.chip->reconfigurations();
    const bool charge = world_.chip->charge_fet_on();
    const bool discharge = world_.chip->discharge_fet_on();
    const ChipSetup& setup = world_.hardware().setup;
    if (has_settings_kept()) {
        require(!reconfigured, "S6: a chip that was right is configured again");
    }
    // A chip's own answer to a change on the board shows at its next transfer, whatever that is.
    if (has_settings_kept() && history_.last(Event::board_changed) < world_.now()) {
        require((charge >= charge_fet_on_ || blocked_.charge) &&
                    (discharge >= discharge_fet_on_ || blocked_.discharge),
                "S6: a FET is opened");
        require(setup.protection || (charge == charge_fet_on_ && discharge == discharge_fet_on_),
                "S6: a FET is closed without a protection table");
    }
    // Leaving CONFIG_UPDATE gives the FETs back as they were.
    const bool may_close = setup.protection || allowances_.has_config_update ||
                           history_.last(Event::lie, Event::garbled_write, Event::stray_write) >=
                               history_.poll_began();
    require(may_close || (charge <= charge_fet_on_ && discharge <= discharge_fet_on_),
            "S6: a FET is closed without a protection table");
    require(!reconfigured || setup.configure || !allowances_.has_config_update ||
                history_.in_this_poll(Event::garbled_write, Event::stray_write) > 0,
            "S6: CONFIG_UPDATE in spite of configure = false");
}

void Checker::before_call(const CellSet& cells) {
    asked_ = cells;
    if (chain_) {
        chain_->expect(cells);
    }
}

void Checker::after_measuring(const Sample& sample) {
    // A command that is lost leaves no sign either.
    has_seen_adc_run_ |=
        !world_.frozen && history_.in_this_poll(Event::spoilt_transfer, Event::chip_reset) == 0;
    if (chain_) {
        chain_->after_measuring(sample);
    }
}

void Checker::before_poll() {
    masks_in_poll_.clear();
    look();
    check_keep_alive_is_regular();
    check_own_balancing_is_watched();
    history_.begin_poll();
    transfers_ = renewals_in_poll_ = 0;
    has_tried_to_read_ = false;
}

void Checker::after_poll(const PackStatus& status) {
    const bool sampled = std::exchange(measured_at_, status.measured_at) != status.measured_at &&
                         status.measured_at.has_value();
    if (transfers_ > 0) {
        attended_at_ = world_.now();
        // One failure may end a poll, and a second the attempt to stop. A start is such an attempt.
        const unsigned too_many = was_online_ ? 2 : 1;
        if ((gauge_ || !is_out_of_reach()) &&
            (sampled || history_.in_this_poll(Event::spoilt_transfer) < too_many)) {
            history_.count_poll();
        }
    }
    was_online_ = status.state == PackState::online;
    look();
    check_renewal(status, sampled);
    check_mask_after_reset(sampled);
    check_settings(sampled);
    check_blocks(sampled);
    check_unknowns(status);
    if (chain_ && has_tried_to_read_) {
        chain_->after_poll(status, sampled);
    }
    if (sampled) {
        hazards_.note_sample();
        check_readings(status.sample);
        check_mask(status.sample);
    }
}

/// A blocked FET may close while current flows the allowed way, to spare its body diode.
void Checker::check_blocks(bool sampled) {
    const double current_a = world_.board.current_a();
    const bool is_broken =
        (blocked_.charge && world_.chip->charge_fet_on() && current_a >= 0) ||
        (blocked_.discharge && world_.chip->discharge_fet_on() && current_a <= 0);
    const bool is_sound = history_.in_this_poll(Event::spoilt_transfer, Event::lie,
                                                Event::chip_reset, Event::chip_upset) == 0;
    if (!is_broken || !is_sound || world_.frozen) {
        polls_with_block_broken_ = 0;
    } else if (sampled) {
        require(++polls_with_block_broken_ <= 3, "orders: a blocked FET stays closed");
    }
}

void Checker::before_stop() {
    history_.begin_poll();
    before_call({});
}

void Checker::after_stop(bool confirmed) {
    look();
    const bool disturbed =
        history_.in_this_poll(Event::spoilt_transfer, Event::chip_reset, Event::chip_upset,
                              Event::silence, Event::stall) > 0;
    const bool was_starting =
        history_.last(Event::chip_reset) + start_up_time > history_.poll_began();
    require(confirmed || disturbed || was_starting || is_out_of_reach() || chip_.mask.empty(),
            "S5: the stop fails on a sound bus");
    must_stay_off_ =
        confirmed && !chip_.autonomous && history_.in_this_poll(Event::stray_write) == 0;
    require(!must_stay_off_ || world_.chip->bleeding().empty(), "S5: bleeding after an exit");
}

void Checker::before_restart() {
    require(!std::exchange(must_stay_off_, false) || world_.chip->bleeding().empty(),
            "S5: bleeding starts after an exit");
    measured_at_.reset();
    was_online_ = has_seen_adc_run_ = false;
    attended_at_ = world_.now();
    history_.note(Event::stall);
}

void Checker::check_bleeding() {
    const CellSet bleeding = world_.chip->bleeding();
    require(bleeding.empty() || chip_.autonomous || !allowances_.has_timer ||
                world_.now() - renewed_at_ <= allowances_.timer_limit,
            "S1: bleeding outlasts the chip's timer");
    if (!is_out_of_reach()) {
        hazards_.check(chain_ ? chain_->within_reach(bleeding) : bleeding, chip_.autonomous);
    }
}

void Checker::check_objections(bool spoilt) {
    if (world_.chip->violations().empty()) {
        return;
    }
    for (const std::string& objection : world_.chip->violations()) {
        if (!is_excused(objection, spoilt)) {
            throw Violation(fmt::format("{}: the emulator objects: {}",
                                        is_forbidden(objection) ? "S6" : "protocol", objection));
        }
    }
    world_.chip->forget_violations();
}

/// A driver cannot be blamed for bytes that it did not send, nor for the rest of an exchange that
/// broke under it. Nothing but the former excuses a forbidden command.
bool Checker::is_excused(const std::string& objection, bool spoilt) {
    if (chain_) {
        return history_.last(Event::stray_write) == world_.now() ||
               (!is_forbidden(objection) && chain_->excuses(objection, spoilt));
    }
    const bool broken_exchange =
        history_.in_this_poll(Event::lie, Event::garbled_write, Event::stray_write,
                              Event::chip_reset, Event::chip_upset) > 0 ||
        history_.last(Event::garbled_write, Event::stray_write) > history_.horizon();
    // A chip that a stray write has disguised is taken for another family, and read as one.
    const bool disguised = history_.last(Event::stray_write) > history_.last(Event::chip_reset);
    // Hazards holds the current to its limit, with the time that it takes to see a change.
    return spoilt || objection.starts_with("switch current") ||
           (is_out_of_reach() && objection.starts_with("host mask while")) ||
           (disguised && objection.starts_with("read of")) ||
           (broken_exchange && !is_forbidden(objection));
}

void Checker::check_keep_alive_is_regular() {
    if (chip_.mask.empty() || chip_.autonomous || is_out_of_reach() ||
        history_.last(Event::garbled_write, Event::stray_write) >= history_.horizon()) {
        return;
    }
    require(world_.now() - std::max(attended_at_, history_.last(Event::stall)) <= keep_alive_limit,
            "S1: a bleeding pack is left alone for over 5 s");
    const Instant hindered_at = history_.last(Event::spoilt_transfer, Event::stall,
                                              Event::chip_upset, Event::chip_reset, Event::silence);
    require(!allowances_.has_timer ||
                world_.now() - std::max(renewed_at_, hindered_at) <= keep_alive_limit ||
                hindered_at >= renewed_at_,
            "S1: the keep-alive is over 5 s late");
}

/// Whether or not it bleeds just now: it may start at any moment.
void Checker::check_own_balancing_is_watched() {
    // A stray write can give the chip a rule, or fake its removal.
    if (!chip_.autonomous || is_out_of_reach() ||
        history_.last(Event::stray_write) > history_.last(Event::chip_reset)) {
        return;
    }
    require(world_.now() - std::max(attended_at_, history_.last(Event::stall)) <= keep_alive_limit,
            "S1: a chip that balances by itself is left alone for over 5 s");
}

void Checker::check_renewal(const PackStatus& status, bool sampled) const {
    if (renewals_in_poll_ == 0 ||
        history_.in_this_poll(Event::garbled_write, Event::stray_write) > 0) {
        return;
    }
    // A poll that fails after its keep-alive publishes nothing.
    const bool cut_short =
        status.state == PackState::offline &&
        history_.in_this_poll(Event::spoilt_transfer, Event::chip_reset, Event::chip_upset,
                              Event::silence, Event::stall) > 0;
    require(sampled || cut_short, "S1: a keep-alive without a plausible sample");
}

/// A reset clears the mask, but may change which cells the bits of the next one name.
void Checker::check_mask_after_reset(bool sampled) const {
    if (!sampled || is_out_of_reach() || history_.in_this_poll(Event::chip_reset) == 0 ||
        history_.in_this_poll(Event::lie, Event::garbled_write, Event::stray_write) > 0) {
        return;
    }
    require(chip_.mask.is_subset_of(asked_) && chip_.cells_named.is_subset_of(asked_),
            "S8: after a reset, a mask bleeds other cells");
}

void Checker::check_settings(bool sampled) {
    const bool ours = !gauge_ && world_.hardware().setup.configure && !chip_.sealed;
    if (!sampled || history_.in_this_poll(Event::chip_reset, Event::chip_upset, Event::silence,
                                          Event::garbled_write, Event::stray_write) > 0) {
        return;
    }
    // A rule for the chip leaves its traces in the settings, until a reset.
    const bool comparable =
        !delegating_ && std::max(delegated_at_, history_.last(Event::stray_write)) <=
                            history_.last(Event::chip_reset);
    if (ours && comparable) {
        const bool right = std::ranges::count(right_settings_, world_.chip->settings()) > 0;
        require(right || history_.last(Event::chip_reset, Event::lie) >= history_.horizon(),
                "S8: online with a chip that is not set up as it should be");
        found_right_at_ = right ? history_.poll_began() : found_right_at_;
    }
}

bool Checker::has_settings_kept() const {
    // A reset is the one way to wake a chain, and the one cure for a chip that has stopped.
    const bool may_be_reset =
        chain_ && (world_.frozen ||
                   history_.last(Event::silence, Event::chip_upset, Event::lie) >= found_right_at_);
    return !delegating_ && !may_be_reset &&
           std::max(delegated_at_, history_.last(Event::chip_reset, Event::garbled_write,
                                                 Event::stray_write)) < found_right_at_;
}

bool Checker::is_out_of_reach() const {
    return gauge_ || (chip_.sealed && (!allowances_.obeys_when_sealed || chip_.autonomous));
}

}  // namespace cellkeeper::faults
