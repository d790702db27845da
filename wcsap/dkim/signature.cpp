#include "wcsap/dkim/signature.h"

#include "wcsap/core/domain.h"

#include <charconv>
#include <limits>

namespace wcsap::dkim {
namespace {

constexpr bool is_selector_byte(char c) { return is_alphanumeric(c) || c == '-' || c == '_' || c == '.'; }

std::string read_selector(std::string_view text) {
    if (!is_ascii(text)) return parse_domain(text).value_or(""); // RFC 8616 5.
    return span_of<is_selector_byte>(text) == text.size() && fits_dns(text) ? lowercase(text) : "";
}

/// False if the tag is there and no number. One too large to hold stands for the largest (RFC 6376 3.5).
bool read_number(const TagList& tags, std::string_view name, std::optional<std::uint64_t>& number) {
    const auto text = tags.find(name);
    if (!text) return true;
    std::from_chars(text->data(), text->data() + text->size(),
                    number.emplace(std::numeric_limits<std::uint64_t>::max()));
    return all_digits(*text);
}

bool read_form(std::string_view name, Form& form) {
    form = iequals(name, "relaxed") ? Form::relaxed : Form::simple;
    return form == Form::relaxed || iequals(name, "simple");
}

bool read_forms(std::string_view text, Signature& signature) {
    const auto slash = text.find('/');
    return read_form(text.substr(0, slash), signature.header_form) &&
           read_form(slash == std::string_view::npos ? "simple" : text.substr(slash + 1), signature.body_form);
}

bool read_common_tags(const TagList& tags, Signature& signature) {
    signature.domain = parse_domain(tags.find("d").value_or("")).value_or("");
    signature.selector = read_selector(tags.find("s").value_or(""));
    signature.encoded_value = tags.find_untrimmed("b").value_or("");
    std::optional<std::uint64_t> made;
    return tags.is_valid() && !tags.has_gap() && !signature.domain.empty() && !signature.selector.empty() &&
           !tags.find("b").value_or("").empty() && read_number(tags, "t", made) &&
           read_number(tags, "x", signature.expires) && !(made && signature.expires && *signature.expires < *made);
}

bool read_message_tags(const TagList& tags, std::string_view default_forms, Signature& signature) {
    const auto names = tags.find("h");
    signature.signed_names = names.value_or("");
    signature.body_hash = decode_base64(tags.find("bh").value_or("")).value_or("");
    return names && !signature.body_hash.empty() && read_forms(tags.find("c").value_or(default_forms), signature) &&
           read_number(tags, "l", signature.body_length) && list_has(tags.find("q").value_or("dns/txt"), "dns/txt");
}

bool read_identity(const TagList& tags, Signature& signature) {
    const auto identity = tags.find("i");
    if (!identity) return true;
    const auto at = identity->rfind('@');
    const auto domain = at == std::string_view::npos ? std::nullopt : parse_domain(identity->substr(at + 1));
    signature.is_for_subdomain = domain != signature.domain;
    return domain && is_within(*domain, signature.domain);
}

bool read_tags_of_kind(const TagList& tags, Signature::Kind kind, Signature& signature) {
    switch (kind) {
    case Signature::Kind::dkim:
        return tags.find("v") == "1" && read_message_tags(tags, "simple", signature) && read_identity(tags, signature);
    case Signature::Kind::arc_message: // RFC 8617 4.1.2. Sealers that leave c= out mean the form of the seal.
        return read_message_tags(tags, "relaxed/relaxed", signature) && !list_has(signature.signed_names, "ARC-Seal");
    case Signature::Kind::arc_seal: // RFC 8617 4.1.3.
        signature.header_form = Form::relaxed;
        return !tags.find("h");
    }
    return false;
}

std::optional<Outcome> read_signature(Signature::Kind kind, Signature& signature) {
    const TagList tags(signature.field.value());
    if (!read_common_tags(tags, signature) || !read_tags_of_kind(tags, kind, signature)) return Outcome::malformed;
    const auto algorithm = tags.find("a").value_or("");
    if (iequals(algorithm, "rsa-sha1")) return Outcome::weak_hash; // RFC 8301 3.1.
    if (iequals(algorithm, "ed25519-sha256"))
        signature.key_type = KeyType::ed25519;
    else if (!iequals(algorithm, "rsa-sha256"))
        return Outcome::malformed;
    if (kind == Signature::Kind::dkim && !list_has(signature.signed_names, "From")) return Outcome::from_unsigned;
    return std::nullopt;
}

} // namespace

Signature Signature::parse(RawField field, Kind kind) {
    Signature signature{field};
    signature.fault = read_signature(kind, signature);
    return signature;
}

void Signature::append_unsigned(std::string& text) const {
    std::string emptied(field.text);
    emptied.erase(static_cast<std::size_t>(encoded_value.data() - field.text.data()), encoded_value.size());
    append_canonical(text, {emptied}, header_form);
}

} // namespace wcsap::dkim
