#include "wcsap/message/mime_message.h"

#include "wcsap/message/encoded_words.h"
#include "wcsap/message/gmime.h"
#include "wcsap/message/line_reader.h"
#include "wcsap/message/unicode.h"

#include <algorithm>
#include <array>

namespace wcsap {
namespace {

/// For the headers of the message and all its parts together.
constexpr std::size_t max_header_count = 20'000;
constexpr std::size_t max_header_bytes = std::size_t{2} << 20;
/// GMime builds an object for each address, and recurses for each group.
constexpr std::size_t max_author_bytes = 8192;

/// Empty if the line is no header. Some programs write a byte order mark before the first, and in held mail that
/// comes after our own headers.
std::string_view field_name_of(std::string_view line) {
    constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
    if (line.starts_with(byte_order_mark)) line.remove_prefix(byte_order_mark.size());
    const auto colon = line.find(':');
    const auto name = colon == std::string_view::npos ? "" : trim(line.substr(0, colon));
    const auto is_foreign = [](unsigned char byte) { return byte <= ' ' || byte == 0x7F; };
    return std::any_of(name.begin(), name.end(), is_foreign) ? "" : name;
}

/// An encoded one is a leaf, to be decoded before it is read.
bool is_attached_message(const PartDescription& part) {
    return part.encoding == TransferEncoding::none && (part.type == "message/rfc822" || part.type == "message/global" ||
                                                       part.type == "message/rfc2822" || part.type == "message/news");
}

} // namespace

/// RFC 2046 5.1, in one pass that keeps only headers, and only up to their limit. GMime's parser would hold each
/// header, preamble and epilogue in memory first, whatever its size.
class MimeMessage::Parser {
public:
    Parser(MimeMessage& message, Limits limits) : message_(message), limits_(limits), lines_(message.bytes_) {}

    /// Headers and content, up to and including the delimiter that ends them.
    void parse_part(int depth, const char* usual_type) {
        PartDescription part{.type = usual_type};
        delimiter_.reset();
        read_headers(part, depth == 0);
        const bool is_multipart = part.type.starts_with("multipart/");
        if (!is_multipart && !is_attached_message(part)) return add_leaf(std::move(part));
        for (auto& name : part.names()) message_.container_names_.push_back(std::move(name));
        if (depth >= limits_.depth)
            note(Excess::depth);
        else if (!delimiter_ && is_multipart)
            parse_multipart(part, depth);
        else if (!delimiter_)
            parse_part(depth + 1, "text/plain");
        skip_to_delimiter();
    }

private:
    struct Delimiter {
        /// Its boundary's place in `boundaries_`.
        std::size_t level;
        bool closes;
        std::uint64_t position;
    };

    void parse_multipart(const PartDescription& part, int depth) {
        const auto level = boundaries_.size();
        boundaries_.emplace_back(trim_end(part.boundary));
        longest_boundary_ = std::max(longest_boundary_, part.boundary.size());
        skip_to_delimiter();
        while (delimiter_ && delimiter_->level == level && !delimiter_->closes) {
            if (++parts_ > limits_.parts)
                give_up(Excess::parts);
            else
                parse_part(depth + 1, part.type == "multipart/digest" ? "message/rfc822" : "text/plain");
        }
        boundaries_.pop_back();
        if (delimiter_ && delimiter_->level == level) delimiter_.reset();
    }

    void add_leaf(PartDescription part) {
        const auto start = lines_.position();
        skip_to_delimiter();
        auto end = delimiter_ ? std::max(start, delimiter_->position) : lines_.position();
        // The line end before a delimiter belongs to it.
        for (const char line_end : {'\n', '\r'})
            if (std::array<char, 1> last{};
                delimiter_ && end > start && message_.bytes_.read_at(end - 1, last) == 1 && last[0] == line_end)
                --end;
        message_.leaves_.emplace_back(std::move(part), message_.bytes_, start, end);
    }

    /// A line that is no header is passed over, so that it cannot hide those after it.
    void read_headers(PartDescription& part, bool is_outermost) {
        std::string name;
        std::string value;
        const auto end_header = [&] {
            if (!name.empty()) part.take_header(name, trim(value));
            if (!name.empty() && is_outermost) add_header(name, trim(value));
        };
        while (!lines_.at_end()) {
            const auto line = read_line(max_header_bytes + 1);
            if (line.empty() || delimiter_) break;
            if (!is_blank(line.front())) {
                end_header();
                name = field_name_of(line);
                value.clear();
                headers_ += name.empty() ? 0 : 1;
            }
            if (name.empty()) continue;
            if (header_bytes_ += line.size(); header_bytes_ > max_header_bytes || headers_ > max_header_count)
                return give_up(Excess::headers);
            value += is_blank(line.front()) ? line : line.substr(line.find(':') + 1);
        }
        end_header();
    }

    void add_header(std::string_view name, std::string_view value) {
        message_.headers_.emplace_back(valid_utf8(name), valid_utf8(decode_header_text(value)));
        if (iequals(name, "From") || iequals(name, "Sender")) message_.author_headers_.emplace_back(value);
    }

    void skip_to_delimiter() {
        if (boundaries_.empty()) return lines_.skip_to_end();
        while (!delimiter_ && !lines_.at_end()) {
            lines_.skip_to_dashes();
            read_line(longest_boundary_ + 4);
        }
    }

    /// Sets `delimiter_` if it is one. That of an outer part also ends those inside it.
    std::string_view read_line(std::size_t most) {
        const auto position = lines_.position();
        const auto [line, is_cut] = lines_.read(most);
        if (is_cut || !line.starts_with("--")) return line;
        const auto rest = trim_end(line.substr(2));
        for (auto level = boundaries_.size(); level-- > 0 && !delimiter_;) {
            const auto& boundary = boundaries_[level];
            const bool closes = rest.size() == boundary.size() + 2 && rest.ends_with("--");
            if ((closes || rest.size() == boundary.size()) && rest.starts_with(boundary))
                delimiter_ = Delimiter{level, closes, position};
        }
        return line;
    }

    static std::string_view trim_end(std::string_view text) {
        return text.substr(0, text.find_last_not_of(" \t\r") + 1);
    }

    void note(Excess excess) {
        if (message_.excess_ == Excess::none) message_.excess_ = excess;
    }
    void give_up(Excess excess) {
        note(excess);
        delimiter_.reset();
        lines_.skip_to_end();
    }

    MimeMessage& message_;
    Limits limits_;
    MessageLineReader lines_;
    Strings boundaries_;
    std::size_t longest_boundary_ = 0;
    /// The line that was read last, if it is one.
    std::optional<Delimiter> delimiter_;
    int parts_ = 0;
    std::size_t headers_ = 0;
    std::size_t header_bytes_ = 0;
};

MimeMessage::MimeMessage(MessageBytes bytes, Limits limits) : bytes_(std::move(bytes)) {
    Parser(*this, limits).parse_part(0, "text/plain");
}

std::optional<std::string> MimeMessage::header(std::string_view name) const {
    const auto found =
        std::find_if(headers_.begin(), headers_.end(), [&](const auto& entry) { return iequals(entry.first, name); });
    return found == headers_.end() ? std::nullopt : std::optional(found->second);
}

Strings MimeMessage::authors() const {
    start_gmime();
    Strings addresses;
    auto bytes_left = max_author_bytes;
    for (const auto& header : author_headers_) {
        const auto text = header.substr(0, bytes_left);
        bytes_left -= text.size();
        const GlibObject<InternetAddressList> list(internet_address_list_parse(nullptr, text.c_str()));
        for (int i = 0; list && i < internet_address_list_length(list.get()); ++i)
            if (auto* address = internet_address_list_get_address(list.get(), i); INTERNET_ADDRESS_IS_MAILBOX(address))
                addresses.push_back(valid_utf8(internet_address_mailbox_get_addr(INTERNET_ADDRESS_MAILBOX(address))));
    }
    return addresses;
}

} // namespace wcsap
