#include "cli/selftest/selftest.hpp"

#include <list>
#include <memory>
#include <utility>
#include <vector>

#include "cli/common/configured.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "cli/selftest/report.hpp"
#include "cli/selftest/report_file.hpp"
#include "cli/selftest/sequence.hpp"
#include "cli/selftest/terminal_owner.hpp"
#include "config/load.hpp"
#include "core/device_error.hpp"
#include "sim_pack/factory.hpp"
#include "text/files.hpp"
#include "text/text.hpp"
#include "transport/linux_device.hpp"

namespace cellkeeper::cli {
namespace {

constexpr int signal_status_base = 128;
/// A board is powered before anyone tests it.
constexpr Duration simulated_head_start = 5s;

/// A pack and the way to its chip: a locked device, or a simulator in simulated time.
class PackUnderTest {
public:
    /// Throws Failure and ConfigError.
    explicit PackUnderTest(PackConfig pack)
        : pack_(std::move(pack)),
          simulator_(make_simulator(pack_, simulated_clock_)),
          device_(pack_.hardware.medium(), pack_.hardware.device, pack_.hardware.wake) {
        if (!simulator_) {
            claim_device();
        }
    }

    selftest::PackReport test(selftest::Owner& owner) {
        if (simulator_) {
            simulated_clock_.sleep_for(simulated_head_start);
            return selftest::test_pack(pack_, simulator_->bus(), simulated_clock_, owner);
        }
        SystemClock clock;
        return selftest::test_pack(pack_, device_.bus(), clock, owner);
    }

private:
    void claim_device() {
        try {
            device_.open();
        } catch (const DeviceError& error) {
            throw Failure(Cause::unavailable,
                          error.fault() == DeviceFault::in_use
                              ? pack_.hardware.device +
                                    " is in use by another process: stop the daemon first "
                                    "(systemctl stop cellkeeper)"
                              : error.what());
        }
    }

    PackConfig pack_;
    ManualClock simulated_clock_;
    std::unique_ptr<Simulator> simulator_;
    LinuxDevice device_;
};

/// Claims every device before any is used. Returns the file's text, which is read only once since
/// it may come from a pipe.
std::string claim_packs(const std::string& config_file, const CommonOptions& common,
                        std::list<PackUnderTest>& packs) {
    try {
        const std::string bytes = read_file(config_file, max_config_bytes);
        for (PackConfig& pack : named_packs(parse_config(bytes, config_file).packs, common.pack)) {
            packs.emplace_back(std::move(pack));
        }
        return decode_text(bytes).value_or(bytes);
    } catch (const FileError& error) {
        refuse_configuration(ConfigError(error.what()), common);
    } catch (const ConfigError& error) {
        refuse_configuration(error, common);
    }
}

/// `saved_as` is empty if the report could not be saved.
void show(const selftest::Report& report, const std::string& saved_as, const Context& context) {
    Record record = selftest::to_record(report);
    record.push_back({"report", saved_as.empty() ? Value() : Value(saved_as)});
    Lines lines = selftest::report_lines(report);
    if (!saved_as.empty()) {
        lines.push_back({"The report, with its bus trace, is in " + saved_as + '.'});
    }
    try {
        print(context.common.json ? json_line(record) : render(lines, context.style));
    } catch (const OutputClosed&) {
        return;  // the exit code must still tell the result
    }
}

}  // namespace

void run(const SelftestOptions& options, const Context& context) {
    selftest::Report report;
    std::string saved_as;
    int status = 0;
    {
        std::list<PackUnderTest> packs;
        report.configuration = claim_packs(options.config_file, context.common, packs);
        selftest::TerminalOwner owner(context.style);
        selftest::ReportFile file(options.report_file);
        for (PackUnderTest& pack : packs) {
            report.packs.push_back(pack.test(owner));
        }
        report.interrupted = owner.wants_to_stop();
        try {
            file.save(selftest::file_text(report));
            saved_as = file.path();
        } catch (const Failure& failure) {
            owner.tell(std::string("cellctl: ") + failure.what());
            status = static_cast<int>(failure.cause());
        }
        if (report.interrupted) {
            status = signal_status_base + owner.signal_number();
        }
    }
    show(report, saved_as, context);
    // Before an interruption, since a stop that failed is the worse news.
    status = report.has_failure() ? check_failed_status : status;
    if (status != 0) {
        throw ExitStatus{status};
    }
}

}  // namespace cellkeeper::cli
