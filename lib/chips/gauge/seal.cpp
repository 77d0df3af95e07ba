#include "chips/gauge/seal.hpp"

#include <fmt/core.h>

#include "chips/gauge/model.hpp"

namespace cellkeeper::gauge {
namespace {

constexpr Duration unseal_time = 1s;
constexpr Duration seal_time = 500ms;
constexpr unsigned max_seal_attempts = 8;

void unseal(Link& link, Clock& clock, UnsealKey key) {
    try {
        link.send_key(key.first);
        link.send_key(key.second);
    } catch (const DeviceError&) {
        clock.sleep_for(unseal_time);  // the key may have arrived even so
        throw;
    }
    clock.sleep_for(unseal_time);
    if (!opens_flash(read_security(link))) {
        throw DeviceError(DeviceFault::rejected,
                          "the gauge stays sealed, so that is not its key: give the pack maker's");
    }
}

bool is_surely_sealed(Link& link) {
    try {
        return read_security(link) == Security::sealed;
    } catch (const DeviceError&) {
        return false;
    }
}

/// `story` is what else the owner must be told if this fails.
void reseal(Link& link, Clock& clock, const std::string& story) {
    std::string cause = "it ignores the command";
    for (unsigned attempt = 0; !is_surely_sealed(link); ++attempt) {
        if (attempt == max_seal_attempts) {
            throw DeviceError(DeviceFault::bus_failure,
                              fmt::format("{}the gauge could not be sealed again ({}): it may be "
                                          "unsealed until its next reset",
                                          story, cause));
        }
        try {
            link.send(seal_subcommand);
        } catch (const DeviceError& error) {
            cause = error.what();
        }
        clock.sleep_for(seal_time);
    }
}

}  // namespace

void while_unsealed(Link& link, Clock& clock, UnsealKey key, const std::function<void()>& work) {
    try {
        unseal(link, clock, key);
        work();
    } catch (const std::exception& error) {
        reseal(link, clock, fmt::format("{}; and ", error.what()));
        throw;
    }
    reseal(link, clock, "all went well, but ");
}

}  // namespace cellkeeper::gauge
