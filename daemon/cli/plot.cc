#include "emulator/trace/plot.h"

#include <cerrno>
#include <cstring>
#include <fstream>

#include "absl/strings/str_format.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/graph.h"

namespace v4l2emu::cli {

int Plot(const PlotOptions& options) {
  if (const std::string kind = PictureKind(options.output); !kind.empty() && kind != "svg")
    return Fail(absl::StrFormat("%s: a plot is SVG", options.output));
  std::ifstream file(options.trace);
  if (!file) return Fail(absl::StrFormat("%s: %s", options.trace, std::strerror(errno)));
  const absl::StatusOr<std::string> svg = trace::Plot(file, options.trace);
  return svg.ok() ? WriteOutput(*svg, options.output) : Fail(svg.status());
}

}  // namespace v4l2emu::cli
