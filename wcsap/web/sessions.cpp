#include "wcsap/web/sessions.h"

#include "wcsap/web/crypto.h"

#include <utility>

namespace wcsap::web {
namespace {

std::string key_of(std::string_view token) { return sign("session", token); }

} // namespace

std::string Sessions::open(const Account& account, Limits limits, Deadline now) {
    auto token = random_token();
    const std::lock_guard lock(mutex_);
    std::erase_if(sessions_, [&](const auto& entry) { return entry.second.expired(limits, now); });
    std::multimap<Deadline, std::string> own;
    for (const auto& [key, session] : sessions_)
        if (session.account.name == account.name) own.emplace(session.used, key);
    if (own.size() >= most_for_one_) sessions_.erase(own.begin()->second);
    sessions_.emplace(key_of(token), Session{account, now, now});
    return token;
}

std::optional<Account> Sessions::find(std::string_view token, Limits limits, Deadline now) {
    const std::lock_guard lock(mutex_);
    const auto found = sessions_.find(key_of(token));
    if (found == sessions_.end()) return std::nullopt;
    if (found->second.expired(limits, now)) {
        sessions_.erase(found);
        return std::nullopt;
    }
    found->second.used = now;
    return found->second.account;
}

void Sessions::close(std::string_view token) {
    const std::lock_guard lock(mutex_);
    sessions_.erase(key_of(token));
}

Notice Sessions::swap_notice(std::string_view token, Notice notice) {
    const std::lock_guard lock(mutex_);
    const auto found = sessions_.find(key_of(token));
    return found == sessions_.end() ? Notice{} : std::exchange(found->second.notice, std::move(notice));
}

bool Throttle::take(const std::string& key, int most, Deadline now) {
    const std::lock_guard lock(mutex_);
    if (now >= next_sweep_) {
        std::erase_if(counts_, [&](const auto& entry) { return entry.second.until <= now; });
        next_sweep_ = now + 1min;
    }
    auto& count = counts_[key];
    if (count.until <= now) count = {0, now + window_};
    if (count.tries >= most) return false;
    ++count.tries;
    return true;
}

void Throttle::give_back(const std::string& key) {
    const std::lock_guard lock(mutex_);
    if (const auto found = counts_.find(key); found != counts_.end() && --found->second.tries <= 0)
        counts_.erase(found);
}

bool Throttle::knows(const std::string& key, Deadline now) {
    const std::lock_guard lock(mutex_);
    const auto found = counts_.find(key);
    return found != counts_.end() && found->second.until > now;
}

} // namespace wcsap::web
