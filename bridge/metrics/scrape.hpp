#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "bridge/core/pack.hpp"
#include "bridge/metrics/exposition.hpp"

namespace cellkeeper::bridge {

/// Declares metrics, each with its samples for all packs.
class Scrape {
public:
    /// `name_label` is the label that holds their names.
    Scrape(Exposition& exposition, const Packs& packs, std::string_view name_label)
        : out(exposition), packs_(packs), name_label_(name_label) {}

    template <typename Add>
    void metric(std::string_view name, std::string_view help, Add add_samples) {
        out.declare(name, help);
        for (const auto& [key, pack] : packs_) {
            add_samples(pack);
        }
    }

    void per_pack(std::string_view name, std::string_view help,
                  const std::function<double(const Pack&)>& value, double factor = 1) {
        metric(name, help, [&](const Pack& pack) {
            out.add({{name_label_, pack.name}}, value(pack) * factor);
        });
    }

    /// The label counts from 1.
    void numbered(std::string_view name, std::string_view help, std::string_view label,
                  const std::function<std::vector<double>(const Pack&)>& values,
                  double factor = 1) {
        metric(name, help, [&](const Pack& pack) {
            for (std::size_t number = 0; const double value : values(pack)) {
                out.add({{"pack", pack.name}, {label, std::to_string(++number)}}, value * factor);
            }
        });
    }

    void named(std::string_view name, std::string_view help, std::string_view label,
               const std::function<std::vector<std::string>(const Pack&)>& names) {
        metric(name, help, [&](const Pack& pack) {
            for (const std::string& active : names(pack)) {
                out.add({{name_label_, pack.name}, {label, active}}, 1);
            }
        });
    }

    Exposition& out;

private:
    const Packs& packs_;
    std::string_view name_label_;
};

}  // namespace cellkeeper::bridge
