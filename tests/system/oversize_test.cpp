// Files and calls far beyond the limits are refused within a small memory.

#include <sys/stat.h>

#include "bus_client.hpp"
#include "system_test.hpp"

// GCC has a macro for it, and clang a feature.
#ifdef __SANITIZE_ADDRESS__
#define HAS_ASAN 1
#elif defined(__has_feature)
#define HAS_ASAN __has_feature(address_sanitizer)
#endif

namespace cellkeeper::test {
namespace {

constexpr std::size_t mebibyte = std::size_t{1024} * 1024;
#if HAS_ASAN
// sd-bus reallocates its buffer for each read, and ASan copies all of it every time.
constexpr std::size_t huge_message = mebibyte;
#else
constexpr std::size_t huge_message = 32 * mebibyte - 1024;  // nearly the bus's limit
#endif

/// Goes before a command. ASan reserves terabytes, so only a plain build can be capped.
Command memory_cap() {
#if HAS_ASAN
    return {};
#else
    return {"prlimit", "--stack=1048576", "--data=" + std::to_string(48 * mebibyte), "env"};
#endif
}

std::string repeated(std::string_view text, std::size_t bytes) {
    std::string all;
    while (all.size() + text.size() <= bytes) {
        all += text;
    }
    return all;
}

class Oversize : public SystemTest {
protected:
    Oversize() {
        write_file(huge_file, "");
        std::filesystem::resize_file(huge_file, std::uintmax_t{4096} * mebibyte);  // a hole
        EXPECT_EQ(mkfifo(fifo.c_str(), 0600), 0);
    }

    [[nodiscard]] std::string file_of(const std::string& text) const {
        write_file(directory / "input", text);
        return directory / "input";
    }

    static void expect_refusal(const Command& command, int status, const std::string& cause) {
        const Outcome outcome = run(memory_cap() + command);
        EXPECT_EQ(outcome.status, status) << cause;
        EXPECT_THAT(outcome.err.substr(0, 1000), HasSubstr(cause));
        EXPECT_LT(outcome.err.size(), 20'000) << cause;
    }

    FakeAdapter& pack = add_pack();
    std::string huge_file = directory / "huge";
    std::string fifo = directory / "fifo";
};

TEST_F(Oversize, AConfigurationIsRefused) {
    const auto expect = [](const std::string& path, const std::string& cause) {
        expect_refusal({CELLKEEPERD, "--check-config", "--config", path}, bad_configuration_status,
                       cause);
    };
    expect(huge_file, "larger than the limit");
    expect("/dev/zero", "it is a device");
    expect(fifo, "a pipe that does not end");
    expect(file_of("a = " + repeated("[\n", 250'000)), "nest");
    std::string unknown_keys = tables_of();
    for (int key = 0; unknown_keys.size() < 250'000; ++key) {
        unknown_keys += "k" + std::to_string(key) + "=1\n";
    }
    expect(file_of(unknown_keys), "k0");
}

TEST_F(Oversize, ACurveIsRefused) {
    const auto expect = [&](const std::string& path, const std::string& cause) {
        std::string tables = tables_of();
        write_config(tables.insert(tables.find("chemistry"), "ocv_curve = \"" + path + "\"\n"));
        expect_refusal(cellkeeperd({"--check-config"}), bad_configuration_status, cause);
    };
    expect(huge_file, "at most 1048576 bytes");
    expect("/dev/zero", "it is a device");
    expect(fifo, "a plain file");
}

TEST_F(Oversize, ALogIsRefused) {
    const auto expect = [&](const std::string& path, const std::string& cause) {
        expect_refusal({CELLCTL, "replay", "--config", directory / "cellkeeper.toml", path}, 1,
                       cause);
    };
    const std::string header = "time_s,current_A,voltage_V\n";
    expect(huge_file, "longer than the limit");
    expect("/dev/zero", "it is a device");
    expect(file_of(header + repeated("1,", mebibyte)), "line 2 is longer than the limit");
    // Each line closes the quote of the one before, and opens another.
    const std::string wide_line = '"' + std::string(30'000, ',') + "\"\n";
    expect(file_of(header + "0,\"\n" + repeated(wide_line, 3 * mebibyte)), "never closed");
}

TEST_F(Oversize, StoredStateIsSetAside) {
    const std::filesystem::path run_dir = directory / "run";
    const std::filesystem::path state = directory / "state";
    std::filesystem::create_directory(run_dir);
    std::filesystem::create_directory(state);
    std::filesystem::rename(huge_file, state / "garage.policy.json");
    std::filesystem::create_symlink("/dev/zero", state / "garage.policy.json.spare");
    std::filesystem::rename(fifo, run_dir / "garage.checkpoint.json");
    write_file(state / "garage.learned.json", std::string(mebibyte, '['));

    ASSERT_TRUE(start_balancing(memory_cap() + Command{"RUNTIME_DIRECTORY=" + run_dir.string()}));
    for (const std::string kind : {"policy", "learned", "checkpoint"}) {
        EXPECT_TRUE(logs("garage." + kind + ".json.bad"));
    }
}

Call update_with(const std::function<void(sd_bus_message*)>& append_entries) {
    return {"org.cellkeeper.Bms1.Policy", "Update", [=](sd_bus_message* message) {
                sd_bus_message_open_container(message, 'a', "{sv}");
                append_entries(message);
                sd_bus_message_close_container(message);
            }};
}

void append_many_settings(sd_bus_message* message) {
    for (int key = 0; key < 100'000; ++key) {
        sd_bus_message_append(message, "{sv}", std::to_string(key).c_str(), "y", 1);
    }
}

void append_deep_setting(sd_bus_message* message) {
    sd_bus_message_append(message, "{sv}", "Mode", "v", "v", "v", "v", "v", "v", "v", "v", "y", 1);
}

void append_many_cells(sd_bus_message* message) {
    const std::vector<std::uint32_t> cells(huge_message / 4, 1);
    sd_bus_message_append_array(message, 'u', cells.data(), 4 * cells.size());
    sd_bus_message_append(message, "u", 60);
}

TEST_F(Oversize, ACallIsRefused) {
    ASSERT_TRUE(start_balancing(memory_cap()));
    const std::string text(huge_message, 'x');
    const std::string properties = "org.freedesktop.DBus.Properties";
    constexpr auto policy = "org.cellkeeper.Bms1.Policy";
    const std::vector<Call> calls{
        {properties, "Get",
         [&](auto* call) { sd_bus_message_append(call, "ss", policy, text.c_str()); }},
        {properties, "Set",
         [&](auto* call) {
             sd_bus_message_append(call, "ssv", policy, "Mode", "s", text.c_str());
         }},
        {.interface = properties, .member = "GetAll", .path = "/" + text.substr(0, 60'000)},
        {"org.cellkeeper.Bms1.Balancer", "Balance", append_many_cells},
        update_with(append_many_settings),
        update_with(append_deep_setting)};

    BusClient client(bus);
    for (const Call& call : calls) {
        EXPECT_THAT(client.error_of(call), HasSubstr("InvalidValue: the call is too large"))
            << call.member;
    }
    EXPECT_THAT(daemon().err(), Not(HasSubstr("lost the bus")));
    EXPECT_EQ(pack.bleeding_stops(), 0);
    const std::string status = read_file("/proc/" + std::to_string(daemon().pid()) + "/status");
    RecordProperty("peak_resident", between(status, "VmHWM:", "\n"));
}

TEST_F(Oversize, TheLargestUsefulCallsPass) {
    ASSERT_TRUE(start_balancing());
    EXPECT_EQ(call("Balancer.Balance", Command{"auu", "256"} + Command(256, "4") + Command{"9"}),
              "");
    EXPECT_EQ(set("Policy.Mode", {"s", std::string(253, ' ') + "off"}), "");
    EXPECT_NE(set("Policy.Mode", {"s", std::string(254, ' ') + "off"}), "");
}

}  // namespace
}  // namespace cellkeeper::test
