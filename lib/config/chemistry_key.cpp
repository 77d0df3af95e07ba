#include "config/chemistry_key.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

/// Without their digits, so that LiFePO4 and LiFePO₄, or NMC 811 and NMC622, are one.
constexpr auto chemistry_spellings = std::to_array<std::pair<std::string_view, Chemistry>>({
    {"lfp", Chemistry::lfp},
    {"lifepo", Chemistry::lfp},
    {"life", Chemistry::lfp},
    {"lifep", Chemistry::lfp},
    {"lithiumironphosphate", Chemistry::lfp},
    {"lithiumferrophosphate", Chemistry::lfp},
    {"nmc", Chemistry::nmc},
    {"ncm", Chemistry::nmc},
    {"linmc", Chemistry::nmc},
    {"lincm", Chemistry::nmc},
    {"linimncoo", Chemistry::nmc},
    {"linicomno", Chemistry::nmc},
    {"lithiumnickelmanganesecobaltoxide", Chemistry::nmc},
    {"nca", Chemistry::nca},
    {"linca", Chemistry::nca},
    {"linicoalo", Chemistry::nca},
    {"lithiumnickelcobaltaluminiumoxide", Chemistry::nca},
    {"lithiumnickelcobaltaluminumoxide", Chemistry::nca},
    {"lto", Chemistry::lto},
    {"litio", Chemistry::lto},
    {"lititanate", Chemistry::lto},
    {"lithiumtitanate", Chemistry::lto},
    {"lithiumtitanateoxide", Chemistry::lto},
});

std::expected<Chemistry, std::string> to_chemistry(const Scalar& given) {
    std::string letters = lower_case(to_words(given).value_or(""));
    std::erase_if(letters, [](char each) { return each < 'a' || each > 'z'; });
    for (const auto& [spelling, chemistry] : chemistry_spellings) {
        if (spelling == letters) {
            return chemistry;
        }
    }
    Names names;
    std::ranges::transform(chemistries(), std::back_inserter(names), &ChemistryTraits::name);
    const auto place = to_choice(given, names);
    if (!place) {
        return std::unexpected(place.error());
    }
    return chemistries()[*place].chemistry;
}

}  // namespace

std::optional<Chemistry> read_chemistry(const Reader& key) {
    return key.read(to_chemistry);
}

}  // namespace cellkeeper
