#pragma once

#include <csignal>
#include <map>
#include <optional>
#include <string>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fake_adapter.hpp"
#include "private_bus.hpp"

namespace cellkeeper::test {

using testing::AssertionResult;
using testing::HasSubstr;
using testing::Not;

inline constexpr int bad_configuration_status = 78;

/// The daemon as it is installed, a private bus and emulated packs. Every test also requires that
/// the daemon ends cleanly and that no chip saw a rule broken.
///
/// A member is written "Interface.Member", and a value as busctl prints it: `au 1 2`.
class SystemTest : public testing::Test {
protected:
    void TearDown() override;

    /// Also writes the configuration file anew.
    FakeAdapter& add_pack(const Bench& bench = {}, const std::string& name = "garage");
    /// A pack's tables. They end in its policy, so that more keys can be appended.
    [[nodiscard]] std::string tables_of(const std::string& name = "garage") const;
    /// The same for any chip, whatever is really at the node.
    [[nodiscard]] static std::string tables_for(const Bench& bench, const std::string& node,
                                                const std::string& name = "garage");
    void write_config(const std::string& text) const;

    /// The environment in which a program reaches the fake adapters.
    [[nodiscard]] static Command preload();
    [[nodiscard]] Command cellkeeperd(const Command& arguments = {}) const;
    void start_daemon(const Command& environment = {}, const Command& arguments = {});
    /// Starts the daemon and waits for every pack to bleed.
    [[nodiscard]] AssertionResult start_balancing(const Command& environment = {});
    Process& daemon() { return daemon_.value(); }
    Outcome stop_daemon(int signal_number = SIGTERM);

    /// Arguments for busctl.
    [[nodiscard]] static Command request(const std::string& verb, const std::string& member,
                                         const Command& values = {},
                                         const std::string& pack = "garage");
    [[nodiscard]] static Command list_objects();
    /// The value, or busctl's complaint.
    [[nodiscard]] std::string get(const std::string& member,
                                  const std::string& pack = "garage") const;
    /// These return the error's name, which is empty on success.
    [[nodiscard]] std::string set(const std::string& member, const Command& value) const;
    [[nodiscard]] std::string call(const std::string& member, const Command& values = {}) const;

    /// Waits for the value to contain the text.
    [[nodiscard]] AssertionResult shows(const std::string& member, const std::string& text,
                                        const std::string& pack = "garage") const;
    /// Waits for the chip itself to bleed these cells.
    [[nodiscard]] AssertionResult bleeds(std::initializer_list<std::size_t> cells,
                                         const std::string& pack = "garage");
    /// Waits until the pack's samples span this much more time.
    [[nodiscard]] AssertionResult keeps_polling(Duration span,
                                                const std::string& pack = "garage") const;
    [[nodiscard]] AssertionResult logs(const std::string& text);

    ScratchDirectory directory;
    PrivateBus bus;
    std::string bus_kind = "session";
    Command preloaded = preload();  ///< for the daemon

private:
    std::map<std::string, FakeAdapter> packs_;
    std::optional<Process> daemon_;
    std::string earlier_logs_;
};

}  // namespace cellkeeper::test
