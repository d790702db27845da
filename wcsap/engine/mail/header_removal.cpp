#include "wcsap/engine/mail/header_removal.h"

#include <map>
#include <set>

namespace wcsap {
namespace {

class HeaderSieve {
public:
    explicit HeaderSieve(const std::vector<HeaderPlace>& places) {
        for (const auto& place : places) unwanted_.insert({lowercase(place.name), place.number});
        for (const auto& place : unwanted_) seen_[place.name] = 0;
    }

    /// False once the rest of the message is to stay as it is.
    bool take(std::string_view piece) {
        for (const char c : piece)
            if (line_ += c; c == '\n' && !end_line()) return false;
        return true;
    }

    /// For a last line without its line end.
    void finish() {
        if (!line_.empty()) end_line();
    }

    [[nodiscard]] MessageBytes applied_to(const MessageBytes& message) const {
        return message.without_first(passed_).with_headers(kept_);
    }

private:
    bool end_line() {
        if (!is_blank(line_.front())) {
            if (unwanted_.empty() || line_ == "\r\n") return false;
            const auto name = seen_.find(lowercase(trim(std::string_view(line_).substr(0, line_.find(':')))));
            is_dropping_ = name != seen_.end() && unwanted_.erase({name->first, ++name->second}) > 0;
        }
        if (!is_dropping_) kept_ += line_;
        passed_ += line_.size();
        line_.clear();
        return true;
    }

    std::set<HeaderPlace> unwanted_;
    std::map<std::string, int> seen_;
    std::string line_;
    std::string kept_;
    std::size_t passed_ = 0;
    bool is_dropping_ = false;
};

} // namespace

MessageBytes without_headers(const MessageBytes& message, const std::vector<HeaderPlace>& places) {
    if (places.empty()) return message;
    HeaderSieve sieve(places);
    if (message.for_each_piece([&](std::string_view piece) { return sieve.take(piece); })) sieve.finish();
    return sieve.applied_to(message);
}

} // namespace wcsap
