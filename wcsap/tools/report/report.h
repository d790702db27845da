#pragma once

#include "wcsap/engine/engine.h"
#include "wcsap/tools/logs/log_reader.h"

namespace wcsap::tools {

/// Calls by their judgement.
struct Totals {
    std::int64_t accepted = 0;
    std::int64_t rejected = 0;
    std::int64_t deferred = 0;
    std::int64_t quarantined = 0;

    void add(Action action);
    Totals& operator+=(const Totals& other);
    [[nodiscard]] std::int64_t calls() const { return accepted + rejected + deferred + quarantined; }
};

/// Percentiles are within 2% of the true value.
struct Latency {
    std::int64_t samples = 0;
    Micros p50{};
    Micros p90{};
    Micros p99{};
    Micros max{};
};

struct Ranked {
    std::string name;
    /// Never too high. It may be too low once there are more than 50,000 different names.
    std::int64_t calls = 0;
};

struct Report {
    struct Day {
        /// "2025-01-31" in local time.
        std::string date;
        Totals totals{};
    };
    struct Test {
        /// "none" stands for the calls that no test decided.
        std::string name;
        Totals decided{};
        /// Of every run, deciding or not.
        Latency latency{};
    };
    struct List {
        std::string name;
        /// Calls that asked it, those that it listed, and those for which it gave no usable answer.
        std::int64_t asked = 0;
        std::int64_t hits = 0;
        std::int64_t failures = 0;
        /// Of the answers that did not come from the cache.
        Latency latency{};
        /// As last logged: "good", "unchecked", "resting", "refusing", "no-test-entry" or "lists-everything".
        std::string health = "unchecked";
    };
    struct Rule {
        /// "file:line".
        std::string place;
        std::string source;
    };

    /// Each recipient of a message counts once.
    struct Signatures {
        std::int64_t checked = 0;
        /// Delivered although SPF or DMARC failed, thanks to a signature or a trusted seal.
        std::int64_t saved = 0;
        /// Refused or held after the message.
        std::int64_t stopped_by_spf = 0;
        std::int64_t stopped_by_dmarc = 0;
        /// Such as "dkim=pass", by name.
        std::vector<Ranked> results{};
        /// The envelope senders' domains.
        std::vector<Ranked> saved_domains{};
    };

    /// Of the first and the last call; meaningless without calls.
    WallTime first{};
    WallTime last{};
    Totals totals;
    /// Refusals and holds among the totals that were withheld, and those of them that SoftReject gave as a 4xx.
    std::int64_t withheld = 0;
    std::int64_t softened = 0;
    /// Those among the accepted that were tagged, or would have been without Monitor.
    std::int64_t tagged = 0;
    /// Oldest first; only days with calls.
    std::vector<Day> days;
    /// The one that decided most comes first.
    std::vector<Test> tests;
    /// Clients' /24 and /64 networks, and senders' domains, by rejected and deferred calls.
    std::vector<Ranked> refused_networks;
    std::vector<Ranked> refused_domains;
    /// The lists and rules are those of the engine's settings.
    std::vector<List> lists;
    std::vector<Rule> unmatched_rules;
    Signatures signatures;
    Latency latency;
    LogSummary log;
};

Report make_report(const Engine& engine, const LogSelection& selection, std::size_t top = 10);

} // namespace wcsap::tools
