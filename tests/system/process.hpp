#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <sys/types.h>

#include "core/clock.hpp"

namespace cellkeeper::test {

/// A program and its arguments, after any NAME=VALUE for its environment, as env(1) takes them.
using Command = std::vector<std::string>;

Command operator+(Command first, const Command& second);

/// Whether the condition came true in time. The default allows for a very busy machine.
[[nodiscard]] bool eventually(const std::function<bool()>& condition, Duration patience = 30s);

struct Outcome {
    int status = 0;  ///< 128 plus the signal, if one ended it
    std::string out;
    std::string err;
};

/// A child whose output is kept. It outlives neither this object nor the test program.
class Process {
public:
    explicit Process(const Command& command);
    Process(const Process&) = delete;
    ~Process();

    [[nodiscard]] pid_t pid() const { return pid_; }
    [[nodiscard]] bool running();
    [[nodiscard]] std::string out() const;
    [[nodiscard]] std::string err() const;

    void signal(int number);
    /// Throws if the process does not end.
    Outcome wait();
    Outcome stop(int signal_number);

private:
    int out_;
    int err_;
    pid_t pid_ = 0;
    std::optional<int> status_;
};

Outcome run(const Command& command);

}  // namespace cellkeeper::test
