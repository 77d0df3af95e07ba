#include "service/exit_status.hpp"

#include <exception>

#include <sysexits.h>

#include "service/journal.hpp"
#include "text/config_error.hpp"

namespace cellkeeper {
namespace {

int status_after(const std::function<int()>& run) {
    try {
        return run();
    } catch (const ConfigError& error) {
        journal::error(error.what());
        return EX_CONFIG;
    } catch (const std::exception& error) {
        journal::error(error.what());
        return EX_UNAVAILABLE;
    }
}

}  // namespace

int exit_status_of(const std::function<int()>& run) {
    const int status = status_after(run);
    journal::flush();
    return status;
}

}  // namespace cellkeeper
