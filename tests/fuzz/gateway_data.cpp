#include "tests/fuzz/fuzz.h"
#include "wcsap/gateway/data_decoder.h"
#include "wcsap/net/delivery/dot_stuffer.h"

using namespace wcsap;
using namespace wcsap::gateway;

// Only CRLF . CRLF ends a message, however it arrives, and what we pass on has one end and no bare CR or LF.
void fuzz(std::string_view input) {
    DataDecoder whole;
    DataDecoder bytewise;
    std::string message;
    std::string same;
    const auto used = whole.take(input, message);
    for (const char c : input) bytewise.take({&c, 1}, same);
    const auto end = ("\r\n" + std::string(input)).find("\r\n.\r\n");
    require(message == same && whole.finished() == (end != std::string::npos));
    if (!whole.finished()) return require(used == input.size());
    require(used == end + 3);

    DotStuffer stuffer;
    std::string wire;
    stuffer.append(message, wire);
    wire += stuffer.ending();
    DataDecoder server;
    std::string delivered;
    require(server.take(wire, delivered) == wire.size() && server.finished());
    require(delivered == message && !server.saw_bare_line_end());
}
