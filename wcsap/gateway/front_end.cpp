#include "wcsap/daemon/front_end.h"

namespace wcsap {

std::unique_ptr<FrontEnd> make_gateway_front_end(const Settings& /*settings*/) { return nullptr; }

} // namespace wcsap
