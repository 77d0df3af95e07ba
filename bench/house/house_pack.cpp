#include "house_pack.hpp"

#include <array>
#include <stdexcept>

#include <fmt/core.h>

#include "config/load.hpp"
#include "study/recipe.hpp"
#include "study/variety.hpp"

namespace cellkeeper::bench {
namespace {

constexpr std::size_t cells_of_a_house = 16;

PackConfig draw_config(const std::string& name, sim::Random& random) {
    const double capacity_ah = std::array{100, 200, 280}.at(random.pick(3));
    return parse_config(fmt::format("[pack.{}]\nchip = 'bq76952'\ndevice = 'sim'\ncells = {}\n"
                                    "chemistry = 'lfp'\ncapacity = {}\nshunt = '0.25 mOhm'\n"
                                    "policy.bleed_time = '10 min'\n"
                                    "limits = {{ charge_current = {}, discharge_current = {} }}\n",
                                    name, cells_of_a_house, capacity_ah, 0.4 * capacity_ah,
                                    0.5 * capacity_ah),
                        "house")
        .packs.front();
}

sim::Battery draw_battery(double rated_ah, std::uint32_t seed, sim::Random& random) {
    const study::Recipe recipe{.imbalance_range = random.between(0, 0.02),
                               .mean_capacity = random.between(0.85, 1.03),
                               .capacity_deviation = random.between(0.004, 0.015),
                               .mean_resistance = random.between(0.6, 1.3)};
    auto cells = study::draw_cells(recipe, cells_of_a_house, rated_ah, seed).traits;
    study::vary_cells({}, seed, cells);
    return {sim::detailed_cell(sim::Make::prismatic), rated_ah, cells};
}

study::Sensors sensors_of(const Hardware& hardware, std::uint32_t seed) {
    return {{}, hardware.part->resolution(hardware.setup), hardware.setup, seed};
}

ChargeLimiter new_limiter(const PackConfig& pack, Instant now) {
    return {
        pack.limits.value(), {Chemistry::lfp, cells_of_a_house, pack.hardware.capacity_ah}, now};
}

}  // namespace

HousePack::HousePack(const std::string& name, std::uint32_t seed, bool is_in_bank, Clock& clock)
    : random_(seed, sim::Random::Stream::packs),
      clock_(clock),
      config_(draw_config(name, random_)),
      is_in_bank_(is_in_bank),
      cable_ohm_(random_.between(0.002, 0.008)),
      warmer_k_(random_.between(-3, 3)),
      battery_(draw_battery(config_.hardware.capacity_ah, seed, random_)),
      monitor_(battery_, config_.hardware.model(), sensors_of(config_.hardware, seed), 1),
      controller_(config_.hardware.model(), config_.policy, monitor_, clock),
      blind_status_(cells_of_a_house),
      limiter_(new_limiter(config_, clock.now())) {}

HousePack::Response HousePack::response(Duration step) const {
    const double at_a = battery_.current_a();
    const double more_a = config_.hardware.capacity_ah / 100;
    const auto now = battery_.voltages_after(step, at_a);
    const auto more = battery_.voltages_after(step, at_a + more_a);
    return {at_a,
            now,
            {(more.sum_v - now.sum_v) / more_a, (more.lowest_v - now.lowest_v) / more_a,
             (more.highest_v - now.highest_v) / more_a},
            cable_ohm_};
}

void HousePack::run(double current_a, double room_c, Duration step) {
    battery_.set_temperature(room_c + warmer_k_);
    battery_.set_current(current_a);
    battery_.run(step, monitor_.update_bleed_currents_a());
}

void HousePack::poll(bool is_answered) {
    if (is_answered) {
        controller_.step();
        status_ = &controller_.status();
    } else {
        monitor_.stop();
        blind_status_.lose_contact("the chip does not answer");
        status_ = &blind_status_;
    }
    limiter_.set_orders({.is_in_bank = is_in_bank_, .is_out_of_service = is_out_of_service});
    limiter_.update(*status_, clock_.now());
}

void HousePack::stop_daemon() {
    monitor_.stop();
    checkpoint_ = limiter_.memory();
}

void HousePack::start_daemon() {
    const Duration gap = clock_.now() - limiter_.limits().at;
    limiter_ = new_limiter(config_, clock_.now());
    if (!limiter_.restore(checkpoint_, gap)) {
        throw std::logic_error("the limiter refuses its own checkpoint");
    }
    blind_status_ = PackStatus(cells_of_a_house);
    status_ = &blind_status_;
}

BankMember HousePack::as_member() const {
    return {config_.name, config_.hardware.capacity_ah, is_out_of_service, status_,
            limiter_.limits()};
}

}  // namespace cellkeeper::bench
