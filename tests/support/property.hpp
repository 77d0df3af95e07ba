#pragma once

#include <sstream>

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace cellkeeper::test {

/// Checks a RapidCheck property with a fixed seed, so that a run can be repeated.
template <typename Property>
void expect_property(const Property& property, int cases = 500) {
    const auto result =
        rc::detail::checkTestable(property, rc::detail::TestMetadata{},
                                  rc::detail::TestParams{.seed = 1, .maxSuccess = cases});
    std::ostringstream message;
    rc::detail::printResultMessage(result, message);
    EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << message.str();
}

}  // namespace cellkeeper::test
