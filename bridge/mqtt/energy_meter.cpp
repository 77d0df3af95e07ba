#include "bridge/mqtt/energy_meter.hpp"

#include <cmath>

#include <nlohmann/json.hpp>

namespace cellkeeper::bridge::mqtt {
namespace {

constexpr int energy_format_version = 1;
constexpr std::size_t max_energy_bytes = 512;

}  // namespace

double EnergyMeter::Counter::follow(double count_wh) {
    if (is_known(count_wh)) {
        lost_wh += std::fmax(0, last_wh - count_wh);
        last_wh = count_wh;
    }
    return count_wh + lost_wh;
}

void EnergyMeter::correct(Pack& pack) {
    pack.energy_in_wh = in_.follow(pack.energy_in_wh);
    pack.energy_out_wh = out_.follow(pack.energy_out_wh);
}

std::string EnergyMeter::document() const {
    if (!is_known(in_.last_wh + out_.last_wh)) {
        return {};
    }
    const nlohmann::json members{{"version", energy_format_version},
                                 {"in_wh", in_.last_wh},
                                 {"in_lost_wh", in_.lost_wh},
                                 {"out_wh", out_.last_wh},
                                 {"out_lost_wh", out_.lost_wh}};
    return members.dump();
}

void EnergyMeter::recall(const std::string& document) {
    const auto members =
        nlohmann::json::parse(document.size() <= max_energy_bytes ? document : "", nullptr, false);
    const auto count_wh = [&](const char* name) {
        const auto found = members.find(name);
        const double value =
            found != members.end() && found->is_number() ? found->get<double>() : -1;
        return value >= 0 && value < 1e12 ? value : unknown;
    };
    const Counter in{count_wh("in_wh"), count_wh("in_lost_wh")};
    const Counter out{count_wh("out_wh"), count_wh("out_lost_wh")};
    // What this run has counted itself is newer.
    if (count_wh("version") == energy_format_version && !is_known(in_.last_wh) &&
        is_known(in.last_wh + in.lost_wh + out.last_wh + out.lost_wh)) {
        in_ = in;
        out_ = out;
    }
}

}  // namespace cellkeeper::bridge::mqtt
