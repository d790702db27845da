#include "wcsap/dkim/verify.h"

#include "wcsap/dkim/key.h"

#include <algorithm>

namespace wcsap::dkim {
namespace {

/// A selector should have one record (RFC 6376 3.6.2.2), but some have an old key or a wildcard's text beside it.
constexpr std::size_t most_records = 4;

struct Keys {
    std::vector<std::shared_ptr<const Key>> usable{};
    /// Why there is none.
    Outcome lack = Outcome::no_key;
};

Keys keys_for(Call& call, const Signature& signature) {
    const auto& answer = call.lookup(signature.key_question());
    if (answer.unknown()) return {.lack = Outcome::key_unknown};
    Keys keys;
    std::size_t tried = 0;
    for (const auto& record : answer.records) {
        if (++tried > most_records) break;
        auto key = Key::of(record);
        if (const auto fault = key->fault_for(signature))
            keys.lack = *fault;
        else
            keys.usable.push_back(std::move(key));
    }
    return keys;
}

Outcome check_value(const Keys& keys, const Signature& signature, const Digest& digest) {
    const auto value = decode_base64(signature.encoded_value);
    if (!value) return Outcome::malformed;
    const auto confirms = [&](const auto& key) { return key->confirms(digest, *value); };
    return std::any_of(keys.usable.begin(), keys.usable.end(), confirms) ? Outcome::verified : Outcome::header_changed;
}

Outcome check_body(const BodyHash& body, const Signature& signature) {
    constexpr std::uint64_t line_end = 2;
    const auto covered = signature.body_length.value_or(body.length);
    if (covered > body.length) return Outcome::body_changed;
    // Whoever adds text can make it hide the signed part (RFC 6376 8.2), so that part is not even hashed.
    if (covered != body.length && covered + line_end != body.length) return Outcome::text_added;
    const auto& digest = covered == body.length ? body.whole : body.without_last_line_end;
    const std::string_view bytes(reinterpret_cast<const char*>(digest.data()), digest.size());
    return bytes == signature.body_hash ? Outcome::verified : Outcome::body_changed;
}

} // namespace

void ask_for_key(Call& call, const Signature& signature) {
    if (!signature.fault) call.ask_early(signature.key_question());
}

void prepare(Call& call, SignedMessage& message, const Signature& signature) {
    ask_for_key(call, signature);
    message.want(signature);
}

Outcome verify(Call& call, const SignedMessage& message, const Signature& signature) {
    if (signature.fault) return *signature.fault;
    if (!message.is_whole()) return Outcome::header_too_large;
    if (signature.expires && *signature.expires < static_cast<std::uint64_t>(unix_seconds(call.time())))
        return Outcome::expired;
    const auto keys = keys_for(call, signature);
    if (keys.usable.empty()) return keys.lack;
    const auto body = check_body(message.body_hash(signature.body_form), signature);
    return body == Outcome::verified ? check_value(keys, signature, message.header_hash(signature)) : body;
}

Outcome verify_digest(Call& call, const Signature& signature, const Digest& digest) {
    if (signature.fault) return *signature.fault;
    const auto keys = keys_for(call, signature);
    return keys.usable.empty() ? keys.lack : check_value(keys, signature, digest);
}

} // namespace wcsap::dkim
