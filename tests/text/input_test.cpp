#include <fstream>
#include <thread>

#include <gmock/gmock.h>
#include <sys/stat.h>

#include "support/scratch_files.hpp"
#include "text/document.hpp"
#include "text/quantity.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;

template <typename Text>
std::string bytes_of(const Text& text, bool big_endian) {
    constexpr std::size_t width = sizeof(text[0]);
    std::string bytes;
    for (const char32_t unit : text) {
        for (std::size_t at = 0; at < width; ++at) {
            bytes += static_cast<char>(unit >> 8 * (big_endian ? width - 1 - at : at));
        }
    }
    return bytes;
}

TEST(Text, ReadsUtf16AndUtf32WithOrWithoutAMark) {
    for (const bool big_endian : {false, true}) {
        for (const std::string& bytes : {bytes_of(u"t = 45 °C 🔋\r\n"s, big_endian),
                                         bytes_of(u"\uFEFFt = 45 °C 🔋\r\n"s, big_endian),
                                         bytes_of(U"t = 45 °C 🔋\r\n"s, big_endian),
                                         bytes_of(U"\uFEFFt = 45 °C 🔋\r\n"s, big_endian)}) {
            EXPECT_EQ(decode_text(bytes), "t = 45 °C 🔋\n");
        }
    }
}

TEST(Text, ReadsEightBitEncodingsAndEveryLineEnd) {
    EXPECT_EQ(decode_text("\xEF\xBB\xBFx\r\ny\rz\n\x1A"), "x\ny\nz\n");
    EXPECT_EQ(decode_text("45\xB0 \x80 \x93x\x94"), "45° € “x”");
    EXPECT_EQ(decode_text("Ω and \xB5"), "Ω and µ");
    EXPECT_EQ(decode_text("\xED\xA0\x80\xC0\xAF\xE2"), "í\u00A0€À¯â");
    EXPECT_EQ(decode_text(""), "");
}

TEST(Text, RefusesWhatIsNotText) {
    EXPECT_THAT(decode_text("\xFF\xFEx\0y"s).error(), HasSubstr("UTF-16LE but is damaged"));
    EXPECT_THAT(decode_text("first\nsecond\0"s).error(), HasSubstr("line 2 holds a zero byte"));
}

TEST(Text, EscapesWhatATerminalWouldActOn) {
    EXPECT_EQ(printable("°\x1B[0m\n\u009B\xFF"), R"(°\u001B[0m\u000A\u009B\xFF)");
    EXPECT_EQ(printable(std::string{'\xE2', '\x80', '\xAE'}), R"(\u202E)");
    EXPECT_EQ(in_quotes(std::string(63, 'x') + "°°"), '"' + std::string(63, 'x') + "°...\"");
}

TEST(Document, KeepsLettersBeyondAsciiInEveryKindOfString) {
    for (const auto& [written, meant] : std::initializer_list<std::pair<std::string, std::string>>{
             {R"("45 °C 🔋" # in °C)", "45 °C 🔋"},
             {R"("\\µ\"")", R"(\µ")"},
             {R"('µ\n "あ"')", R"(µ\n "あ")"},
             {"'''\n°\\\n'µ''''", "°\\\n'µ'"},
             {"\"\"\"a\\\n  µ \"\"\"", "aµ "},
             {"\"\"\"a\\\n\u2003\u200Bb\u2003\"\"\"", "ab\u2003"}}) {
        Problems problems;
        const auto document = parse_document("'é' = " + written, problems);
        ASSERT_TRUE(document) << problems.report(written);
        ASSERT_NE(document->find("é"), nullptr) << written;
        EXPECT_EQ(std::get<std::string>(document->find("é")->scalar), meant);
    }
}

TEST(Document, RefusesLettersBeyondAsciiInBadPlaces) {
    for (const char* value : {R"(1"°")", "1.'µ'", "true'あ'", R"("\°")", R"("""\°""")",
                              R"("""\ °""")", "'°", "'''°", "'°' '°'"}) {
        Problems problems;
        EXPECT_FALSE(parse_document("# °\nkey = "s + value, problems)) << value;
        EXPECT_THAT(problems.report("a.toml"), HasSubstr("a.toml:2: ")) << value;
    }
}

struct Spelling {
    std::string_view text;
    Unit unit;
    double value;
};

TEST(Quantity, ReadsWhatPeopleTypeToTheLastBit) {
    using enum Unit;
    for (const auto& [text, unit, value] : std::initializer_list<Spelling>{
             {"20 mV", volt, 0.02},          {"20mV", volt, 0.02},
             {" 20 mv ", volt, 0.02},        {"20 MV", volt, 0.02},
             {"20\u00A0mV", volt, 0.02},     {"20\u202FmV", volt, 0.02},
             {"8.2 mV", volt, 0.0082},       {"3.4", volt, 3.4},
             {"+3.4 V", volt, 3.4},          {"1 mOhm", ohm, 0.001},
             {"1 m\u03A9", ohm, 0.001},      {"1 m\u2126", ohm, 0.001},
             {"500 \u00B5Ohm", ohm, 0.0005}, {"500 \u03BCOhm", ohm, 0.0005},
             {"500uohm", ohm, 0.0005},       {"10k", ohm, 10'000},
             {"10K", ohm, 10'000},           {"30 min", second, 1800},
             {"250 ms", second, 0.25},       {"1 h", second, 3600},
             {"45 °C", celsius, 45},         {"45 C", celsius, 45},
             {"\u22125 ° C", celsius, -5},   {"2500 mAh", ampere_hour, 2.5},
             {"500 mA", ampere, 0.5},        {"3950 K", kelvin, 3950}}) {
        EXPECT_EQ(parse_quantity(text, unit), value) << text;
        EXPECT_EQ(parse_quantity(format_quantity(value, unit), unit), value) << text;
    }
}

TEST(Quantity, NamesTheCauseOfARefusal) {
    using enum Unit;
    for (const auto& [text, unit, cause] :
         std::initializer_list<std::tuple<const char*, Unit, const char*>>{
             {"20 mA", volt, "not a voltage"},
             {"3,4 V", volt, "decimal point"},
             {"nan", volt, "not a finite"},
             {"inf V", volt, "not a finite"},
             {"1e999", volt, "not a finite"},
             {"1e308 kV", volt, "not a finite"},
             {"", volt, "not a number"},
             {"113 °F", celsius, "Celsius"},
             {"30 m", second, "not a time"},
             {"1 MOhm", ohm, "megohms"}}) {
        const auto value = parse_quantity(text, unit);
        ASSERT_FALSE(value) << text;
        EXPECT_THAT(value.error(), HasSubstr(cause));
    }
}

TEST(Files, ReplacesAFileAndLeavesNothingElse) {
    const ScratchDirectory scratch;
    const auto path = scratch.path / "new" / "deeper" / "file";
    write_file_atomically(path, "the first");
    std::ofstream(path.native() + ".tmp") << "left by a crash";
    write_file_atomically(path, "second");
    EXPECT_EQ(read_file(path, 6), "second");
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(path.parent_path()), {}), 1);
    EXPECT_THROW(write_file_atomically(path / "below_a_file", ""), FileError);
}

TEST(Files, ReadsAPipeThatEnds) {
    const ScratchDirectory scratch;
    const auto pipe = scratch.path / "pipe";
    ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
    const std::jthread writer([&] { std::ofstream(pipe) << "piped"; });
    EXPECT_EQ(read_file(pipe, 100), "piped");
}

TEST(Files, RefusesWhatCannotBeAFileOfSettings) {
    const ScratchDirectory scratch;
    write_file_atomically(scratch.path / "big", "123456");
    ASSERT_EQ(mkfifo((scratch.path / "pipe").c_str(), 0600), 0);
    for (const auto& row :
         std::initializer_list<std::pair<const char*, const char*>>{{"big", "limit of 5 bytes"},
                                                                    {".", "a directory"},
                                                                    {"pipe", "does not end"},
                                                                    {"/dev/zero", "a device"},
                                                                    {"absent", "No such file"}}) {
        EXPECT_THAT([&] { read_file(scratch.path / row.first, 5); },
                    ThrowsMessage<FileError>(HasSubstr(row.second)));
    }
}

}  // namespace
}  // namespace cellkeeper
