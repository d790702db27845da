#pragma once

#include "wcsap/core/errors.h"
#include "wcsap/core/finding.h"
#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

/// The kinds of value that a setting can have. Each parses its text or throws BadValue.
namespace wcsap::kinds {

/// A value as it was written, and the folder that its relative paths start at.
struct Written {
    std::string_view text;
    const std::string& folder;
};

/// What may be shown of a value.
struct Disclosure {
    std::string name;
    bool holds_secret = false;
};

struct Kind {
    static constexpr bool repeats = false;
    /// Names a file, a folder or a program.
    static constexpr bool is_path = false;
    /// May hold a key or a password.
    static constexpr bool is_secret = false;
    /// For a secret kind that can tell which values hold one, and how to name them.
    static constexpr Disclosure (*disclose)(std::string_view value) = nullptr;
    /// For a duration: what a number without a unit counts.
    static constexpr Millis bare_unit{};
    /// Says when held mail or logs are discarded, with 0 for never.
    static constexpr bool deletes = false;
    /// How a value with several items is split.
    static Strings words_of(std::string_view text);
};

std::int64_t parse_number(std::string_view text, std::int64_t least, std::int64_t most);
Millis parse_duration(std::string_view text, Millis bare_unit, Millis least, Millis most);
std::size_t parse_size(std::string_view text, std::size_t least);

struct Boolean : Kind {
    static constexpr std::string_view label = "boolean";
    static bool parse(Written value);
};

template <int Least, int Most, class Integer = int> struct Number : Kind {
    static constexpr std::string_view label = "number";
    static Integer parse(Written value) { return static_cast<Integer>(parse_number(value.text, Least, Most)); }
};
using Port = Number<1, 65535, std::uint16_t>;
using Points = Number<-1000, 1000>;

/// How long something is kept; may be zero.
struct Lifetime : Kind {
    static constexpr std::string_view label = "duration";
    static constexpr Millis bare_unit = 1s;
    static Millis parse(Written value) { return parse_duration(value.text, bare_unit, 0ms, 3650 * 24h); }
};

/// How long mail is kept.
struct KeepTime : Lifetime {
    static constexpr bool deletes = true;
};

/// How long logs are kept.
struct KeepDays : Number<0, 36500> {
    static constexpr bool deletes = true;
};

/// How long something is waited for.
template <int BareUnitMs = 1000> struct Wait : Kind {
    static constexpr std::string_view label = "duration";
    static constexpr Millis bare_unit{BareUnitMs};
    static Millis parse(Written value) { return parse_duration(value.text, bare_unit, 1ms, 1h); }
};

/// Bytes, with an optional K, M or G (powers of 1024).
template <std::size_t Least = 0> struct Size : Kind {
    static constexpr std::string_view label = "size";
    static std::size_t parse(Written value) { return parse_size(value.text, Least); }
};

/// 250 (no decision), 4xx or 5xx.
struct ReplyCode : Kind {
    static constexpr std::string_view label = "reply code";
    static Response parse(Written value);
};

struct Text : Kind {
    static constexpr std::string_view label = "text";
    static std::string parse(Written value) { return std::string(value.text); }
};

struct Secret : Text {
    static constexpr bool is_secret = true;
};

/// Empty if unset.
struct Path : Kind {
    static constexpr std::string_view label = "path";
    static constexpr bool is_path = true;
    static std::string parse(Written value);
};

struct Folder : Path {
    static std::string parse(Written value);
};

template <std::uint16_t DefaultPort> struct Server : Kind {
    static constexpr std::string_view label = "address[:port]";
    static Endpoint parse(Written value) {
        if (const auto endpoint = Endpoint::parse(value.text, DefaultPort)) return *endpoint;
        throw BadValue("expected an IP address and port, such as 127.0.0.1:10025 or [::1]:10025");
    }
};

struct Range : Kind {
    static constexpr std::string_view label = "address, range or network";
    static IpRange parse(Written value);
    static Strings words_of(std::string_view text);
};

/// An empty value means unset.
template <class Item> struct Optional : Item {
    static auto parse(Written value) { return value.text.empty() ? std::nullopt : std::optional(Item::parse(value)); }
};

/// The key may repeat, with one item each time.
template <class Item> struct Lines : Item {
    static constexpr bool repeats = true;
    static auto parse(Written value) {
        std::vector<decltype(Item::parse(value))> items;
        if (!value.text.empty()) items.push_back(Item::parse(value));
        return items;
    }
};

/// The key may repeat, with items apart by commas or blanks, or "none".
template <class Item> struct Words : Item {
    static constexpr bool repeats = true;
    static auto parse(Written value) {
        std::vector<decltype(Item::parse(value))> items;
        if (iequals(value.text, "none")) return items;
        for (const auto& word : Item::words_of(value.text)) items.push_back(Item::parse({word, value.folder}));
        return items;
    }
};

} // namespace wcsap::kinds
