#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace wcsap {

struct RedisAddress {
    std::string host;
    std::uint16_t port = 6379;
    int database = 0;
    std::string user{};
    std::string password{};

    /// `redis://[[user]:password@]host[:port][/db]`. Throws BadValue, whose text never holds the password.
    static RedisAddress parse(std::string_view url);
    /// Without user and password.
    [[nodiscard]] std::string shown() const;
};

} // namespace wcsap
