#pragma once

#include <string>

namespace cellkeeper::cli::selftest {

/// Whoever runs the test.
class Owner {
public:
    virtual ~Owner() = default;

    /// A line of progress. It must not wait for a reader.
    virtual void tell(const std::string& line) = 0;

    /// Asked before every poll. Once true, it stays true.
    [[nodiscard]] virtual bool wants_to_stop() = 0;
};

/// Ends the checks when the owner wants to stop.
struct Interrupted {};

}  // namespace cellkeeper::cli::selftest
