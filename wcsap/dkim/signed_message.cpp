#include "wcsap/dkim/signed_message.h"

#include <algorithm>

namespace wcsap::dkim {
namespace {

/// An order that ignores letter case, and mostly needs only the lengths.
constexpr auto by_name = [](const auto& left, const auto& right) {
    if (left.name.size() != right.name.size()) return left.name.size() < right.name.size();
    return std::lexicographical_compare(left.name.begin(), left.name.end(), right.name.begin(), right.name.end(),
                                        [](char a, char b) { return to_lower(a) < to_lower(b); });
};

} // namespace

void SignedMessage::keep(RawField field, bool is_cut) {
    is_whole_ = is_whole_ && !is_cut && header_.size() + field.text.size() <= most_header_bytes &&
                field_sizes_.size() < most_fields;
    if (!is_whole_) return;
    header_ += field.text;
    field_sizes_.push_back(field.text.size());
}

void SignedMessage::end_header() {
    std::string_view rest = header_;
    sorted_.reserve(field_sizes_.size());
    for (const auto size : field_sizes_) {
        const RawField field{rest.substr(0, size)};
        rest.remove_prefix(size);
        if (const auto name = field.name(); !name.empty()) sorted_.push_back({name, field});
    }
    std::stable_sort(sorted_.begin(), sorted_.end(), by_name);
}

void SignedMessage::want(const Signature& signature) {
    auto& hasher = hashers_[static_cast<std::size_t>(signature.body_form)];
    if (!hasher && !signature.fault) hasher.emplace(signature.body_form);
}

void SignedMessage::add_body(std::string_view piece) {
    for (auto& hasher : hashers_)
        if (hasher) hasher->add(piece);
}

void SignedMessage::end_body() {
    for (std::size_t form = 0; form < hashers_.size(); ++form)
        if (auto& hasher = hashers_[form]) hashes_[form] = hasher->finish();
}

SignedMessage::Range SignedMessage::range_of(std::string_view name) const {
    return std::equal_range(sorted_.begin(), sorted_.end(), Named{name, {}}, by_name);
}

std::vector<RawField> SignedMessage::fields_named(std::string_view name) const {
    std::vector<RawField> fields;
    for (auto [next, end] = range_of(name); next != end; ++next) fields.push_back(next->field);
    return fields;
}

Digest SignedMessage::header_hash(const Signature& signature) const {
    // Each mention of a name takes its next field from the bottom, if one is left (RFC 6376 5.4.2).
    std::vector<std::ptrdiff_t> taken(sorted_.size() + 1);
    std::string text;
    for (const auto name : colon_list(signature.signed_names)) {
        const auto [first, end] = range_of(name);
        auto& count = taken[static_cast<std::size_t>(first - sorted_.begin())];
        while (count < end - first) {
            const auto field = (end - ++count)->field;
            if (field.text.data() == signature.field.text.data()) continue;
            append_canonical(text, field, signature.header_form);
            text += "\r\n";
            break;
        }
    }
    signature.append_unsigned(text);
    Sha256 hash;
    hash.add(text);
    return hash.digest();
}

} // namespace wcsap::dkim
