#include "emulator/pipeline/setup.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/board/routes.h"
#include "emulator/pipeline/commands.h"
#include "emulator/pipeline/node_config.h"
#include "emulator/pipeline/paths.h"
#include "emulator/pipeline/validation.h"

namespace v4l2emu::pipeline {
namespace {

// A new route resets formats, so each entity with routing may take a round of its own.
constexpr int kMostRounds = 16;
constexpr size_t kMostModes = 64;

bool CanBeSet(const board::Entity& entity) { return entity.has_node && !entity.read_only; }

bool CanRoute(const board::Entity& entity, const std::vector<board::Route>& routes) {
  board::Routing table = entity.routing.value();
  table.routes.clear();
  for (const board::Route& route : routes) {
    if (!board::RouteFault(route, entity, table).empty()) return false;
    table.routes.push_back(route);
  }
  return true;
}

bool SameOnTheBus(const abi::Format& a, const abi::Format& b) {
  return a.code == b.code && a.size == b.size && a.field == b.field;
}

class Configurer {
 public:
  Configurer(const Hardware& hardware, const Hardware* model)
      : hardware_(hardware), model_(model) {}

  Setup Run() {
    if (model_ != nullptr) {
      CopyLinks();
      CopyRoutes();
    }
    Connect(false);
    if (FedNodes().empty()) Connect(true);
    for (size_t i = 0; i < Count(); ++i) {
      if (!hardware_.entity(i).generates() || !CanBeSet(hardware_.entity(i))) continue;
      for (const Step& step : LockOnSteps(hardware_, i)) Do(step);
    }
    std::vector<size_t> nodes = FedNodes();
    if (nodes.empty()) nodes = LinkedNodes();
    if (model_ != nullptr) {
      for (const size_t node : nodes) CopyFormats(node);
    }
    for (const size_t node : nodes) {
      if (!Mend(node)) TryOtherModes(node);
      for (int round = 0; model_ == nullptr && round < kMostRounds && WidenCrops(node); ++round)
        Mend(node);
    }
    for (const size_t node : nodes) {
      if (const Result result = Validate(hardware_, Pipeline(hardware_, node)); !result.ok()) {
        setup_.faults.push_back(
            absl::StrCat("\"", hardware_.entity(node).name, "\" cannot stream: ", result.reason()));
      }
    }
    return std::move(setup_);
  }

 private:
  size_t Count() const { return hardware_.subdevs.size(); }

  bool Do(const Step& step) {
    if (!step.apply().ok()) return false;
    setup_.commands.push_back(PortableCommand(hardware_, step));
    return true;
  }

  // The entity of the model that has the same name, kind and place among its namesakes.
  std::optional<size_t> Twin(size_t entity) const {
    const board::Entity& own = hardware_.entity(entity);
    size_t earlier = 0;
    for (size_t i = 0; i < entity; ++i) earlier += hardware_.entity(i).name == own.name ? 1U : 0U;
    for (size_t i = 0; i < model_->subdevs.size(); ++i) {
      const board::Entity& other = model_->entity(i);
      if (other.name != own.name || earlier-- != 0) continue;
      if (other.video.has_value() == own.video.has_value()) return i;
    }
    return std::nullopt;
  }

  void CopyLinks() {
    std::vector<std::optional<size_t>> twins(Count());
    for (size_t i = 0; i < Count(); ++i) twins[i] = Twin(i);
    const auto same = [&](PadRef own, PadRef other) {
      return twins[own.entity] == other.entity && own.pad == other.pad;
    };
    // A mux must let go of one input before it takes another.
    for (const bool enabled : {false, true}) {
      for (const media::Link& link : hardware_.graph.links()) {
        const auto wants = [&](const media::Link& other) {
          return other.enabled() == enabled && same(link.source, other.source) &&
                 same(link.sink, other.sink);
        };
        if (link.enabled() != enabled && std::ranges::any_of(model_->graph.links(), wants)) {
          Do(LinkStep(hardware_, link, enabled));
        }
      }
    }
  }

  void CopyRoutes() {
    for (size_t i = 0; i < Count(); ++i) {
      const board::Entity& entity = hardware_.entity(i);
      if (!entity.routing || !entity.has_streams_api || !CanBeSet(entity)) continue;
      const std::optional<size_t> twin = Twin(i);
      if (!twin) continue;
      const std::vector<board::Route>& routes = model_->subdevs[*twin]->active().routes;
      if (routes != hardware_.subdevs[i]->active().routes && CanRoute(entity, routes)) {
        Do(SetRoutesStep(hardware_, i, routes));
      }
    }
  }

  // From the sources down, since media-ctl passes a source pad's format on to the next sink.
  void CopyFormats(size_t entity) {
    if (!copied_.insert(entity).second) return;
    const board::Entity& spec = hardware_.entity(entity);
    for (uint32_t i = 0; i < spec.pads.size(); ++i) {
      if (!spec.pads[i].sink) continue;
      for (const PadRef remote : Remotes(hardware_, {entity, i})) CopyFormats(remote.entity);
    }
    const std::optional<size_t> twin = Twin(entity);
    if (!twin || !CanBeSet(spec)) return;
    if (spec.video) return CopyNodeFormat(entity, model_->nodes[*twin]->format());
    for (const bool sinks : {true, false}) {
      for (const auto& [at, stream] : model_->subdevs[*twin]->active().streams) {
        const abi::Format* own = ActiveFormat(hardware_, {entity, at});
        if (own == nullptr || spec.pads[at.pad].sink != sinks) continue;
        if (!sinks) SetCrop({entity, at}, stream.crop);
        own = ActiveFormat(hardware_, {entity, at});
        if (!SameOnTheBus(*own, stream.format) && Takes({entity, at}, stream.format)) {
          Do(SetPadStep(hardware_, {entity, at}, stream.format));
        }
        if (sinks) SetCrop({entity, at}, stream.crop);
      }
    }
  }

  // Some drivers keep a small crop when the picture grows. False if nothing has changed.
  bool SetCrop(StreamRef stream, const Rect& crop) {
    const subdev::Subdev& subdev = *hardware_.subdevs[stream.entity];
    if (!subdev.spec().pads[stream.at.pad].crop || subdev.spec().generates()) return false;
    subdev::State state = subdev.active();
    if (state.streams.at(stream.at).crop == crop) return false;
    subdev.rules().SetSelection(state, stream.at, {V4L2_SEL_TGT_CROP, crop});
    return state.streams.at(stream.at).crop == crop && Do(SetCropStep(hardware_, stream, crop));
  }

  void CopyNodeFormat(size_t node, const buffers::Format& wanted) {
    const NodeConfig& config = *hardware_.nodes[node];
    const buffers::Format format = config.Adjust(wanted);
    if (Brief(format) == Brief(wanted) && Brief(format) != Brief(config.format())) {
      Do(SetNodeStep(hardware_, node, format));
    }
  }

  bool Takes(StreamRef stream, const abi::Format& format) const {
    const subdev::Subdev& subdev = *hardware_.subdevs[stream.entity];
    subdev::State state = subdev.active();
    subdev.rules().SetFormat(state, stream.at, format);
    return SameOnTheBus(state.streams.at(stream.at).format, format);
  }

  void Connect(bool reroute) {
    for (size_t i = 0; i < Count(); ++i) {
      const board::Entity& entity = hardware_.entity(i);
      const bool plays = entity.video && entity.video->output && !entity.video->metadata;
      if (!entity.generates() && !plays) continue;
      const auto path = PathToCapture(hardware_, i, reroute);
      if (!path) continue;
      for (const media::Link* link : *path) Do(LinkStep(hardware_, *link, true));
    }
  }

  // The capture nodes that a source reaches, each after the output nodes that feed it.
  std::vector<size_t> FedNodes() const {
    std::vector<size_t> nodes;
    for (size_t i = 0; i < Count(); ++i) {
      if (hardware_.nodes[i] == nullptr) continue;
      const std::vector<size_t> sources = Pipeline(hardware_, i).sources;
      for (const size_t source : sources) {
        if (hardware_.nodes[source] != nullptr && std::ranges::count(nodes, source) == 0) {
          nodes.push_back(source);
        }
      }
      if (!sources.empty()) nodes.push_back(i);
    }
    return nodes;
  }

  std::vector<size_t> LinkedNodes() const {
    std::vector<size_t> nodes;
    for (size_t i = 0; i < Count(); ++i) {
      if (hardware_.nodes[i] != nullptr && !Remotes(hardware_, {i, 0}).empty()) nodes.push_back(i);
    }
    return nodes;
  }

  // Does what a refused STREAMON would suggest.
  bool Mend(size_t node) {
    for (int round = 0; round < kMostRounds; ++round) {
      const Report report = Examine(hardware_, Pipeline(hardware_, node));
      if (report.empty()) return true;
      bool changed = false;
      for (const Step& step : report.steps()) changed |= Do(step);
      if (!changed) break;
    }
    return false;
  }

  // Makes the crops that a driver has left small show the whole picture. False if they did.
  bool WidenCrops(size_t node) {
    bool changed = false;
    for (const StreamRef stream : Pipeline(hardware_, node).streams) {
      const subdev::Subdev* subdev = hardware_.subdevs[stream.entity];
      if (ActiveFormat(hardware_, stream) == nullptr ||
          subdev->spec().pads[stream.at.pad].adjust_crop.empty())
        continue;
      const auto bounds =
          subdev->rules().Selection(subdev->active(), stream.at, V4L2_SEL_TGT_CROP_BOUNDS);
      if (bounds) changed |= SetCrop(stream, *bounds);
    }
    return changed;
  }

  // A receiver may take only some of a sensor's codes and sizes.
  void TryOtherModes(size_t node) {
    for (const StreamRef stream : Pipeline(hardware_, node).streams) {
      const board::Entity& entity = hardware_.entity(stream.entity);
      if (!entity.generates() || !CanBeSet(entity)) continue;
      for (const abi::Format& format : Modes(stream)) {
        if (Attempt(node, SetPadStep(hardware_, stream, format))) return;
      }
    }
  }

  std::vector<abi::Format> Modes(StreamRef stream) const {
    std::vector<abi::Format> modes;
    const abi::Format* current = ActiveFormat(hardware_, stream);
    if (current == nullptr) return modes;
    const subdev::Subdev& subdev = *hardware_.subdevs[stream.entity];
    for (const uint32_t code : subdev.rules().Codes(subdev.active(), stream.at)) {
      for (const subdev::SizeRange& range :
           subdev.rules().Sizes(subdev.active(), stream.at, code)) {
        if (modes.size() < kMostModes) modes.push_back({code, range.max, current->field});
      }
    }
    return modes;
  }

  // Leaves no trace unless the node can then stream.
  bool Attempt(size_t node, const Step& step) {
    const size_t commands = setup_.commands.size();
    std::map<size_t, subdev::State> states;
    for (size_t i = 0; i < Count(); ++i) {
      if (hardware_.subdevs[i] != nullptr) states[i] = hardware_.subdevs[i]->active();
    }
    const buffers::Format format = hardware_.nodes[node]->format();
    if (Do(step) && Mend(node)) return true;

    setup_.commands.resize(commands);
    // Only a running stream makes these fail, and there is none.
    for (const auto& saved : states) {
      static_cast<void>(hardware_.subdevs[saved.first]->ChangeActive(
          [&](subdev::State& state) { state = saved.second; }));
    }
    static_cast<void>(hardware_.nodes[node]->SetFormat(format));
    return false;
  }

  const Hardware& hardware_;
  const Hardware* model_;
  std::set<size_t> copied_;
  Setup setup_;
};

}  // namespace

Setup SetUp(const Hardware& hardware, const Hardware* model) {
  return Configurer(hardware, model).Run();
}

}  // namespace v4l2emu::pipeline
