#pragma once

#include "wcsap/net/system.h"
#include "wcsap/web/accounts.h"

#include <map>
#include <mutex>

namespace wcsap::web {

/// Said once, on the next page.
struct Notice {
    std::string text{};
    bool is_error = false;
};

/// Tokens that stand for an account: logins, and mailed links. They live in memory only.
class Sessions {
public:
    struct Limits {
        Millis idle_time;
        Millis max_age;
    };

    /// An account's further sessions push out the one used least recently.
    explicit Sessions(std::size_t most_for_one) : most_for_one_(most_for_one) {}

    /// Gives the token.
    std::string open(const Account& account, Limits limits, Deadline now = SteadyClock::now());
    /// The account as it was when the session began. Counts as a use.
    std::optional<Account> find(std::string_view token, Limits limits, Deadline now = SteadyClock::now());
    void close(std::string_view token);
    /// Gives the notice that was there.
    Notice swap_notice(std::string_view token, Notice notice);

private:
    struct Session {
        Account account;
        Deadline began;
        Deadline used;
        Notice notice{};

        [[nodiscard]] bool expired(Limits limits, Deadline now) const {
            return now - used >= limits.idle_time || now - began >= limits.max_age;
        }
    };

    std::size_t most_for_one_;
    std::mutex mutex_;
    /// By the token's hash, so that a look-up's time tells nothing of a token.
    std::map<std::string, Session> sessions_;
};

/// Counts tries for each key, in windows that begin with a key's first try.
class Throttle {
public:
    explicit Throttle(Millis window) : window_(window) {}

    /// Counts a try before it is made, so that parallel ones cannot slip through. False if there have been `most`.
    [[nodiscard]] bool take(const std::string& key, int most, Deadline now = SteadyClock::now());
    void give_back(const std::string& key);
    [[nodiscard]] bool knows(const std::string& key, Deadline now = SteadyClock::now());

private:
    struct Count {
        int tries = 0;
        Deadline until{};
    };

    Millis window_;
    std::mutex mutex_;
    std::map<std::string, Count> counts_;
    Deadline next_sweep_{};
};

} // namespace wcsap::web
