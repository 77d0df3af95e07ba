#include "config/protection_keys.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "config/keys.hpp"
#include "protection/derive.hpp"

namespace cellkeeper {
namespace {

void require_order(const Reader& table, const Protection& protection, std::string_view lower_key,
                   std::string_view upper_key) {
    const auto value_of = [&](std::string_view key) {
        return protection.*std::ranges::find(protection_keys(), key, &ProtectionKey::key)->field;
    };
    const auto lower = value_of(lower_key);
    const auto upper = value_of(upper_key);
    if (lower && upper && *lower >= *upper) {
        table[lower_key].refuse(fmt::format("{} is not below {} ({}); are the two swapped?", *lower,
                                            upper_key, *upper));
    }
}

}  // namespace

Protection read_protection(const Reader& table) {
    Protection protection;
    for (const ProtectionKey& row : protection_keys()) {
        protection.*row.field = table[row.key].quantity(row.unit, row.range);
    }
    protection.enable_fets = table["enable_fets"].flag();
    protection.fet_layout = table["fet_layout"].choice_as<FetLayout>({"series", "parallel"});
    protection.fet_side = table["fet_side"].choice_as<FetSide>({"high", "low"});
    protection.predischarge = table["predischarge"].flag();
    require_order(table, protection, "cell_undervoltage", "cell_overvoltage");
    require_order(table, protection, "charge_min_temperature", "charge_max_temperature");
    require_order(table, protection, "discharge_min_temperature", "discharge_max_temperature");
    return protection;
}

void read_derived_protection(const Reader& table, PackConfig& pack) {
    ChipSetup& setup = pack.hardware.setup;
    if (!table["derive"].flag().value_or(false) || !setup.protection) {
        return;
    }
    const std::optional<double> rated_current_a = setup.protection->rated_current_a;
    if (rated_current_a && pack.limits &&
        std::max(pack.limits->charge_current_a, pack.limits->discharge_current_a) >
            *rated_current_a) {
        table["rated_current"].refuse(
            fmt::format("the limits table allows more than the board's {}; lower its currents",
                        format_quantity(*rated_current_a, Unit::ampere)));
    }
    const DerivedProtection derived = derive_protection(pack.rating());
    if (pack.hardware.part->traits().has_fet_trips) {
        setup.derived = derived;
        return;
    }
    // A chain has only two comparators, which raise its fault pin.
    for (const auto level : {&Protection::cell_overvoltage_v, &Protection::cell_undervoltage_v}) {
        std::optional<double>& level_v = *setup.protection.*level;
        level_v = level_v ? level_v : derived.wanted.*level;
    }
}

}  // namespace cellkeeper
