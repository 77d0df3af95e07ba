#pragma once

#include <cstddef>
#include <cstdint>
#include <expected>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "text/quantity.hpp"

namespace cellkeeper {

/// One value as a file or a client gives it. Text may stand for any of the other types.
using Scalar = std::variant<bool, std::uint32_t, double, std::string>;

using Names = std::vector<std::string_view>;

// Each error is "problem; fix".
std::expected<bool, std::string> to_flag(const Scalar& given);
std::expected<std::string, std::string> to_words(const Scalar& given);
std::expected<double, std::string> to_quantity(const Scalar& given, Unit unit);

/// Also from "0x08". A double, so that the range is checked before it is narrowed.
std::expected<double, std::string> to_whole_number(const Scalar& given);

/// The place in `names`, which are in lower case, of a word in any case.
std::expected<std::size_t, std::string> to_choice(const Scalar& given, const Names& names);

/// The name that `word` is a slip of the fingers for.
std::optional<std::string_view> nearest_name(std::string_view word, const Names& names);

/// "lfp, nmc, nca"
std::string joined(const Names& names);

}  // namespace cellkeeper
