#include <array>
#include <filesystem>
#include <fstream>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "chips/registry.hpp"
#include "support/rig.hpp"
#include "support/trace_replay.hpp"
#include "text/files.hpp"
#include "text/text.hpp"
#include "transport/trace_file.hpp"
#include "transport/trace_recorder.hpp"

namespace cellkeeper::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;
using testing::ThrowsMessage;

std::string with_header(const std::string& lines) {
    return "cellkeeper-trace 2\n" + lines;
}

std::string trace_at(const std::filesystem::path& path) {
    return read_file(path, max_trace_bytes);
}

TEST(TraceReplay, GivesADriverTheSamplesThatItRecorded) {
    for (const Part* part : all_parts()) {
        SCOPED_TRACE(part->traits().name);
        const bool is_gauge = part->traits().is_gauge();
        Rig rig(std::string(part->traits().name), part->traits().max_cells,
                is_gauge ? "" : "crc = true");
        rig.bus.payload_limit = 32;
        const Hardware& hardware = rig.config.hardware;
        std::string text = with_header("");
        TraceRecorder recorder(rig.bus.bus(), rig.clock,
                               [&](std::string_view line) { text.append(line) += '\n'; });
        rig.monitor = part->make_monitor(hardware.setup, recorder.bus(), rig.clock);
        rig.controller = std::make_unique<Controller>(hardware.model(), rig.config.policy,
                                                      *rig.monitor, rig.clock);
        rig.bus.unplugged = true;
        rig.poll();
        rig.bus.unplugged = false;
        ASSERT_TRUE(is_gauge || rig.run_until_bleeding());
        rig.run_for(20s);
        ASSERT_EQ(rig.status().state, PackState::online);
        ASSERT_THAT(text, HasSubstr(hardware.medium() == Medium::i2c ? "! no-answer" : "=\n"));

        ManualClock clock;
        TraceReplay replay(text, clock);
        const auto monitor =
            part->make_monitor(hardware.setup, replay.as(hardware.medium()), clock);
        Controller controller(hardware.model(), rig.config.policy, *monitor, clock);
        for (Instant next_poll; !replay.finished(); next_poll = controller.step()) {
            clock.sleep_for(std::max(next_poll - clock.now(), Duration::zero()));
        }
        const Sample& recorded = rig.status().sample;
        const Sample& replayed = controller.status().sample;
        EXPECT_EQ(replayed.cell_voltages_v, recorded.cell_voltages_v);
        EXPECT_EQ(replayed.temperatures_c, recorded.temperatures_c);
        EXPECT_THAT(replayed.current_a, testing::NanSensitiveDoubleEq(recorded.current_a));
        EXPECT_EQ(replayed.bleeding, recorded.bleeding);
    }
}

TEST(TraceReplay, GivesRepliesFailuresAndTimesHoweverTheFileWasSaved) {
    const std::string mailed =
        "\xEF\xBB\xBF"
        "cellkeeper-trace 1 \r\n# a note\r\n\r\n0.5 0 L = 32\r\n"
        "1.000000 0.000500 R 08 14 2 = 0c 0D\r\n 2.0\t0.25 W 18 01 02 ! no-answer\r\ngap\r\n"
        "9 0 W 08 00";
    ManualClock clock;
    TraceReplay replay(decode_text(mailed).value(), clock);
    EXPECT_EQ(replay.max_payload_bytes(), 32);
    EXPECT_EQ(replay.max_payload_bytes(), 32);
    std::array<std::uint8_t, 2> reply{};
    replay.read(0x08, 0x14, reply);
    EXPECT_EQ(to_hex(reply), "0C 0D");
    EXPECT_EQ(clock.now(), Instant(1'000'500us));
    replay.await_next();
    EXPECT_EQ(clock.now(), Instant(2s));
    EXPECT_THAT([&] { replay.write(0x18, from_hex("01 02")); },
                testing::Throws<DeviceError>(
                    testing::Property(&DeviceError::fault, DeviceFault::no_answer)));
    EXPECT_TRUE(replay.finished());
}

TEST(TraceReplay, ReadsTheKeptSampleOfVersion1) {
    ManualClock clock;
    TraceReplay replay(trace_at(CELLKEEPER_SOURCE_DIR "/tests/transport/samples/version1.trace"),
                       clock);
    const auto read = [&](std::uint8_t reg, std::size_t size) {
        std::vector<std::uint8_t> reply(size);
        replay.read(0x08, reg, reply);
        return to_hex(reply);
    };
    for (int count = 0; count < 3; ++count) {
        EXPECT_EQ(read(0x12, 6), "C0 04 52 0D 8E 0D");
    }
    replay.write(0x08, from_hex("3E 01 00"));
    EXPECT_EQ(replay.max_payload_bytes(), 256);
    EXPECT_EQ(read(0x3E, 2), "01 00");
    EXPECT_EQ(read(0x40, 2), "05 76");
    EXPECT_EQ(read(0x60, 2), "83 06");
    EXPECT_EQ(clock.now(), Instant(33'296us));
    EXPECT_TRUE(replay.finished());
}

TEST(TraceReplay, ReadsTheKeptSampleOfVersion2) {
    ManualClock clock;
    TraceReplay replay(trace_at(CELLKEEPER_SOURCE_DIR "/tests/transport/samples/version2.trace"),
                       clock);
    replay.discard_input();
    replay.set_baud(250'000);
    replay.send(from_hex("81 00 0A 00 2E 9C"));
    std::array<std::uint8_t, 4> reply{1, 1, 1, 1};
    EXPECT_EQ(replay.receive(reply, 100ms), 4);
    EXPECT_EQ(to_hex(reply), "00 00 00 00");
    replay.set_wake(true);
    replay.set_wake(false);
    replay.set_baud(38'400);
    replay.send(from_hex("00"));
    EXPECT_EQ(clock.now(), Instant(187'433us));
    EXPECT_TRUE(replay.finished());
}

TEST(TraceRecorder, WritesEachCallOfAUartAsItIsRead) {
    const std::string lines =
        "0.000000 0.000100 K 1\n"
        "0.000100 0.000100 K 0\n"
        "0.000200 0.000100 B 250000\n"
        "0.000300 0.000100 D\n"
        "0.000400 0.000100 T 81 01 0A 00 7F 5C\n"
        "0.000500 0.100000 G 4 = 00 01\n"
        "0.100500 0.100000 G 4 =\n"
        "0.200500 0.000100 G 4 ! unavailable\n";
    ManualClock clock;
    TraceReplay replay(with_header(lines), clock);
    std::string written;
    TraceRecorder recorder(replay.as(Medium::uart), clock,
                           [&](std::string_view line) { written.append(line) += '\n'; });
    SerialPort& port = recorder.bus().uart();
    port.set_wake(true);
    port.set_wake(false);
    port.set_baud(250'000);
    port.discard_input();
    port.send(from_hex("81 01 0A 00 7F 5C"));
    std::array<std::uint8_t, 4> reply{};
    EXPECT_EQ(port.receive(reply, 100ms), 2);
    EXPECT_EQ(port.receive(reply, 100ms), 0);
    EXPECT_THROW(port.receive(reply, 100ms), DeviceError);
    EXPECT_EQ(written, lines);
}

TEST(TraceReplay, NamesTheLineThatDiffers) {
    ManualClock clock;
    TraceReplay replay(with_header("# note\n0 0 W 08 01 02\n"), clock);
    EXPECT_THAT([&] { replay.write(0x08, from_hex("01 03")); },
                ThrowsMessage<TraceError>(
                    R"(line 3: the trace has "W 08 01 02", but the host asks "W 08 01 03")"));
    EXPECT_THROW(replay.write(0x18, from_hex("01 02")), TraceError);
    replay.write(0x08, from_hex("01 02"));
    EXPECT_THAT([&] { replay.write(0x08, from_hex("01 02")); },
                ThrowsMessage<TraceError>(StartsWith("line 3: the trace ends")));
}

TEST(TraceReplay, NamesAMalformedLine) {
    ManualClock clock;
    for (const char* line : {"0 0",
                             "0 0 W 08",
                             "0 0 W 08 1",
                             "0 0 W 08 01 = 02",
                             "0 0 R 08 14 2",
                             "0 0 X 08 14",
                             "0 0 R 08 14 2 = 0C",
                             "nan 0 W 08 01",
                             "-1 0 W 08 01",
                             "1e30 0 W 08 01",
                             "0 0 L",
                             "0 0 W 08 01 !",
                             "0 0 W 08 01 ! tired",
                             "0 0 = 1",
                             "0 0 B",
                             "0 0 B -1",
                             "0 0 K 2",
                             "0 0 D 1",
                             "0 0 T 1",
                             "0 0 T 01 = 02",
                             "0 0 G 1",
                             "0 0 G 1 = 01 02",
                             "0 0 TG 01"}) {
        EXPECT_THAT([&] { TraceReplay(with_header(line), clock); },
                    ThrowsMessage<TraceError>(StartsWith("line 2:")))
            << line;
    }
    EXPECT_THAT([&] { TraceReplay("cellkeeper-trace 1\n0 0 D", clock); },
                ThrowsMessage<TraceError>(StartsWith("line 2:")));
    for (const char* text : {"", "cellkeeper-trace 3\n", "0 0 W 08 01\n"}) {
        EXPECT_THAT([&] { TraceReplay(text, clock); },
                    ThrowsMessage<TraceError>(StartsWith("line 1:")));
    }
}

class TraceOnDisk : public testing::Test {
protected:
    void SetUp() override { std::filesystem::create_directory(directory); }
    void TearDown() override { std::filesystem::remove_all(directory); }

    void write_trace(const std::string& line, int times = 1) {
        TraceFile file;
        ASSERT_TRUE(file.open(path, [&](const std::string& message) { complaints += message; }));
        for (int count = 0; count < times; ++count) {
            file.add(line);
        }
    }

    std::filesystem::path directory =
        testing::TempDir() + "cellkeeper-trace-" + std::to_string(getpid());
    std::filesystem::path path = directory / "bus.trace";
    std::string complaints;
};

TEST_F(TraceOnDisk, KeepsItsStartAndItsLatestLinesWithinTheLimit) {
    constexpr std::size_t limit = 1000;
    TraceFile file(limit);
    ASSERT_TRUE(file.open(path, [](const std::string& message) { FAIL() << message; }));
    for (int second = 0; second < 300; ++second) {
        const std::string line = std::to_string(second) + " 0 W 08 01";
        file.add(line);
        const Instant deadline = steady_now() + 30s;
        while (!trace_at(path).ends_with(line + '\n')) {
            ASSERT_LT(steady_now(), deadline);
            std::this_thread::sleep_for(100us);
        }
        ASSERT_LE(std::filesystem::file_size(path), limit);
    }
    const std::string text = trace_at(path);
    EXPECT_THAT(text, testing::MatchesRegex("cellkeeper-trace 2\n#[^\n]*\n0 0 W 08 01\n"
                                            "([0-9]{1,2} 0 W 08 01\n){10,}gap\n"
                                            "(2[0-9]{2} 0 W 08 01\n){15,}"));
}

TEST_F(TraceOnDisk, SetsAnEarlierTraceAside) {
    write_trace("first");
    write_trace("second");
    EXPECT_THAT(trace_at(directory / "bus.trace.old"), testing::EndsWith("\nfirst\n"));
    EXPECT_THAT(trace_at(path), testing::EndsWith("\nsecond\n"));
}

TEST_F(TraceOnDisk, ReplacesNothingElse) {
    std::ofstream(directory / "notes") << "mine";
    std::ofstream(directory / "a.old") << "mine";
    ASSERT_EQ(mkfifo((directory / "pipe").c_str(), 0600), 0);
    for (const char* name : {"notes", "a", "pipe", ".", "missing/bus.trace"}) {
        TraceFile file;
        const auto opened = file.open(directory / name, {});
        ASSERT_FALSE(opened) << name;
        EXPECT_THAT(opened.error(), HasSubstr((directory / name).string()));
        file.add("ignored");
    }
    EXPECT_EQ(trace_at(directory / "notes"), "mine");
    EXPECT_EQ(trace_at(directory / "a.old"), "mine");
}

TEST_F(TraceOnDisk, EndsOnAWholeLineAndComplainsOnceWhenThereIsNoRoom) {
    rlimit before{};
    getrlimit(RLIMIT_FSIZE, &before);
    const rlimit small{.rlim_cur = 200, .rlim_max = before.rlim_max};
    setrlimit(RLIMIT_FSIZE, &small);
    write_trace("0 0 W 08 01 02 03", 100);
    setrlimit(RLIMIT_FSIZE, &before);
    EXPECT_EQ(complaints,
              "cannot write the trace " + path.string() + ": File too large; it ends here");
    EXPECT_THAT(trace_at(path), testing::EndsWith("\n0 0 W 08 01 02 03\n"));
}

TEST(TracePath, GetsThePacksName) {
    EXPECT_EQ(trace_path_for("/run/x.d/bus.trace", "shed"), "/run/x.d/bus.shed.trace");
    EXPECT_EQ(trace_path_for("/run/x.d/bus", "shed"), "/run/x.d/bus.shed");
}

}  // namespace
}  // namespace cellkeeper::test
