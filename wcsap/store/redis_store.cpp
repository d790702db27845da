#include "wcsap/store/redis_store.h"

#include "wcsap/core/format.h"
#include "wcsap/store/redis_connection.h"

#include <span>

namespace wcsap {
namespace {

/// Holds the format's version.
constexpr std::string_view key_prefix = "wcsap:1:";
constexpr std::size_t most_idle_connections = 16;
constexpr Millis pause_after_fault = 1s;
constexpr Millis longest_contention = 1s;

/// Sets the key only if it still holds what was read. Gives 1 if so, and otherwise what it holds now.
const char* const compare_and_set = R"(
local now = redis.call('GET', KEYS[1])
if now ~= (ARGV[1] == '1' and ARGV[2]) then return now end
if tonumber(ARGV[4]) > 0 then redis.call('SET', KEYS[1], ARGV[3], 'PX', ARGV[4]) else redis.call('DEL', KEYS[1]) end
return 1)";

std::string redis_key(std::string_view key) { return std::string(key_prefix).append(key); }

std::string glob_escaped(std::string_view text) {
    std::string escaped;
    for (const char c : text) escaped.append(is_alphanumeric(c) ? "" : "\\").append(1, c);
    return escaped;
}

/// One step of SCAN. Gives the next cursor.
std::string scan_step(RedisConnection& redis, const std::string& cursor, std::string_view prefix,
                      std::vector<StoreEntry>& entries) {
    const auto page = redis.call({"SCAN", cursor, "MATCH", glob_escaped(redis_key(prefix)) + '*', "COUNT", "1000"});
    if (page->type != REDIS_REPLY_ARRAY || page->elements != 2)
        throw RedisError("its reply to SCAN is malformed", false);
    Strings keys;
    for (const auto* name : std::span(page->element[1]->element, page->element[1]->elements)) {
        keys.push_back(text_of(*name).value_or(std::string(key_prefix)));
        redis.send({"GET", keys.back()});
        redis.send({"PTTL", keys.back()});
    }
    entries.clear();
    for (const auto& key : keys) {
        auto value = text_of(*redis.receive());
        const Millis lifetime(redis.receive()->integer);
        if (value && lifetime > 0ms) entries.push_back({key.substr(key_prefix.size()), std::move(*value), lifetime});
    }
    return text_of(*page->element[0]).value_or("0");
}

} // namespace

RedisStore::RedisStore(RedisAddress address, DnsSettings dns) : primary_(std::move(address), std::move(dns)) {}

RedisStore::~RedisStore() = default;

Stored RedisStore::get(const std::string& key) {
    Stored stored;
    stored.available = with_connection([&](auto& redis) {
        stored.value = text_of(*redis.call({"GET", redis_key(key)}));
    });
    return stored;
}

bool RedisStore::put(const std::vector<StoreEntry>& entries) {
    return with_connection([&](auto& redis) {
        for (const auto& entry : entries) {
            const auto key = redis_key(entry.key);
            redis.send(entry.lifetime > 0ms
                           ? Strings{"SET", key, entry.value, "PX", std::to_string(entry.lifetime.count())}
                           : Strings{"DEL", key});
        }
        for (std::size_t i = 0; i < entries.size(); ++i) redis.receive();
    });
}

Stored RedisStore::update(const std::string& key, const Updater& updater) {
    Stored stored;
    bool settled = false;
    const bool reached = with_connection([&](auto& redis) {
        stored.value = text_of(*redis.call({"GET", redis_key(key)}));
        for (const auto deadline = deadline_in(longest_contention); !settled && SteadyClock::now() < deadline;) {
            const auto change = updater(stored.value);
            const auto reply =
                change
                    ? redis.call({"EVAL", compare_and_set, "1", redis_key(key), stored.value ? "1" : "0",
                                  stored.value.value_or(""), change->value, std::to_string(change->lifetime.count())})
                    : nullptr;
            settled = !reply || reply->type == REDIS_REPLY_INTEGER;
            if (!settled) stored.value = text_of(*reply);
        }
    });
    stored.available = reached && settled;
    return stored;
}

bool RedisStore::scan(std::string_view prefix, const Visitor& visitor) {
    std::string cursor = "0";
    do {
        std::vector<StoreEntry> entries;
        if (!with_connection([&](auto& redis) { cursor = scan_step(redis, cursor, prefix, entries); })) return false;
        for (const auto& entry : entries) visitor(entry);
    } while (cursor != "0");
    return true;
}

bool RedisStore::with_connection(const std::function<void(RedisConnection&)>& work) {
    std::unique_lock lock(mutex_);
    if (!fault_.empty()) {
        if (SteadyClock::now() < next_try_) {
            warnings_.add(fault_);
            return false;
        }
        next_try_ = deadline_in(pause_after_fault); // Others do not queue up behind this try.
    }
    std::unique_ptr<RedisConnection> connection;
    if (!idle_.empty()) {
        connection = std::move(idle_.back());
        idle_.pop_back();
    }
    lock.unlock();
    for (bool pooled = connection != nullptr;; pooled = false) {
        try {
            if (!pooled) connection = primary_.connect();
            work(*connection);
            break;
        } catch (const RedisError& error) {
            if (pooled && error.lost) continue;
            lock.lock();
            fault_ = format("the Redis store {} cannot be used: {}", primary_.address().shown(), error.what());
            next_try_ = deadline_in(pause_after_fault);
            idle_.clear();
            warnings_.add(fault_);
            return false;
        }
    }
    lock.lock();
    fault_.clear();
    if (idle_.size() < most_idle_connections) idle_.push_back(std::move(connection));
    return true;
}

} // namespace wcsap
