#pragma once

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "core/units.hpp"

namespace cellkeeper::cli::selftest {

enum class Result { passed, failed, inconclusive };

struct Verdict {
    Result result = Result::inconclusive;
    std::string detail;  ///< what was seen, and what to do about it
};

inline Verdict passed(std::string detail) {
    return {Result::passed, std::move(detail)};
}

inline Verdict failed(std::string detail) {
    return {Result::failed, std::move(detail)};
}

inline Verdict inconclusive(std::string detail) {
    return {Result::inconclusive, std::move(detail)};
}

struct BleederVerdict {
    Verdict verdict;
    double dip_v = unknown;   ///< of the cell's reading against its neighbours', while it bled
    double heat_k = unknown;  ///< the die's rise meanwhile
};

/// One pack's checks. Each stays inconclusive until it has run.
struct Checks {
    Verdict identity;
    Verdict checksums;
    Verdict bus;
    Verdict cells;
    Verdict noise;
    Verdict thermistors;
    Verdict bleeders;
    Verdict timer;
    Verdict reset;
    Verdict stop;
    std::vector<BleederVerdict> each_bleeder;  ///< by cell; empty unless the check has run
};

struct CheckName {
    const char* name;  ///< public, in JSON
    Verdict Checks::* verdict;
};

inline constexpr std::array<CheckName, 10> check_names{{
    {"identity", &Checks::identity},
    {"checksums", &Checks::checksums},
    {"bus", &Checks::bus},
    {"cells", &Checks::cells},
    {"noise", &Checks::noise},
    {"thermistors", &Checks::thermistors},
    {"bleeders", &Checks::bleeders},
    {"timer", &Checks::timer},
    {"reset", &Checks::reset},
    {"stop", &Checks::stop},
}};

}  // namespace cellkeeper::cli::selftest
