#include "cli/common/configured.hpp"

#include <algorithm>
#include <cstdio>

#include <fmt/core.h>

#include "config/load.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

std::string configured_names(const std::vector<PackConfig>& packs) {
    std::vector<std::string> names(packs.size());
    std::ranges::transform(packs, names.begin(), &PackConfig::name);
    return list_or_none(names);
}

}  // namespace

std::vector<PackConfig> named_packs(std::vector<PackConfig> packs,
                                    const std::optional<std::string>& name) {
    if (!name) {
        return packs;
    }
    const auto found = std::ranges::find(packs, *name, &PackConfig::name);
    if (found == packs.end()) {
        throw Failure(Cause::usage, fmt::format("there is no pack {}; the file has: {}",
                                                in_quotes(*name), configured_names(packs)));
    }
    return {*found};
}

std::vector<PackConfig> configured_packs(const std::string& config_file,
                                         const std::optional<std::string>& name) {
    return named_packs(load_config(config_file).packs, name);
}

PackConfig only_configured_pack(const std::string& config_file, const CommonOptions& common) {
    try {
        const auto packs = configured_packs(config_file, common.pack);
        if (packs.size() != 1) {
            throw Failure(Cause::usage,
                          "choose a pack with --pack; the file has: " + configured_names(packs));
        }
        return packs.front();
    } catch (const ConfigError& error) {
        refuse_configuration(error, common);
    }
}

void refuse_configuration(const ConfigError& error, const CommonOptions& common) {
    if (common.json) {
        throw Failure(Cause::config, error.what());
    }
    // A Failure is shown on one line, and the loader has a line for each problem.
    std::fputs(fmt::format("{}\n", error.what()).c_str(), stderr);
    throw Failure(Cause::config, "this takes a usable configuration");
}

}  // namespace cellkeeper::cli
