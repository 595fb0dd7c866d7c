#include "emulator/board/read_engines.h"

#include <algorithm>
#include <set>
#include <utility>

#include "emulator/board/read.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {
namespace {

constexpr abi::Named kEngineKinds[] = {{"inline", 0}, {"job", 1}};

// The entity, all that its links lead to, and the output nodes that feed any of those.
std::set<size_t> ServedBy(const Board& board, size_t entity) {
  std::set<size_t> served = {entity};
  for (size_t known = 0; std::exchange(known, served.size()) != served.size();) {
    for (const Link& link : board.links) {
      if (served.contains(link.source.entity)) served.insert(link.sink.entity);
      if (served.contains(link.sink.entity) && board.entities[link.source.entity].video)
        served.insert(link.source.entity);
    }
  }
  return served;
}

void ReadIsp(const Field& field, Entity& entity) {
  const auto sink = std::ranges::find(entity.pads, true, &Pad::sink);
  if (sink == entity.pads.end()) return field.Fault("an ISP needs a sink pad");
  const Isp isp = {static_cast<uint32_t>(sink - entity.pads.begin()),
                   field["centred_stages"].Flag()};
  if (isp.centred_stages && !(sink->crop && sink->compose))
    field["centred_stages"].Fault("the first sink pad needs `crop` and `compose`");
  // Parameters are no picture to follow.
  for (Pad& pad : entity.pads) {
    if (!pad.sink) pad.inputs = {isp.input};
  }
  entity.isp = isp;
}

// Finds the part that an entity plays in an engine.
void Enlist(const Field& field, Board& board, size_t owner, size_t index, Engine& engine) {
  Entity& entity = board.entities[index];
  const auto only = [&](std::optional<size_t>& role, const char* noun) {
    if (role) {
      field.Fault("an engine has one %s, not both %s and %s", noun,
                  Quoted(board.entities[*role].name), Quoted(entity.name));
    }
    role = index;
  };
  if (entity.isp) only(engine.isp, "ISP");
  if (!entity.video) return;
  Video& video = *entity.video;
  if (video.engine) {
    field.Fault("%s already belongs to the engine of %s", Quoted(entity.name),
                Quoted(board.entities[*video.engine].name));
  }
  if (video.plain) field.Fault("%s is plain, which no node of an engine is", Quoted(entity.name));
  video.engine = owner;
  video.passive = video.opaque && !engine.jobs;
  engine.nodes.push_back(index);
  if (video.output && video.opaque) only(engine.parameters, "parameter node");
  if (video.output && !video.opaque) only(engine.input, "input node");
}

Engine ReadEngine(const Field& field, Board& board, size_t owner) {
  Engine engine = {.jobs = field["kind"].Name(abi::Names(kEngineKinds), "kind of engine") == 1,
                   .starts_together = field["starts_together"].Flag(),
                   .first_sequence = field["first_sequence"].Unsigned(0)};
  if (!engine.jobs)
    field.Forbid({"required", "starts_together", "first_sequence"}, "in an inline engine");
  for (const size_t index : ServedBy(board, owner)) Enlist(field, board, owner, index, engine);
  if (engine.jobs && !engine.input) field.Fault("a job engine needs a link from an output node");
  if (!engine.jobs && engine.input) {
    field.Fault("%s feeds it from memory, which needs `kind: \"job\"`",
                Quoted(board.entities[*engine.input].name));
  }
  std::vector<std::string> names;
  names.reserve(engine.nodes.size());
  for (const size_t node : engine.nodes) names.push_back(board.entities[node].name);
  engine.required = field.Distinct("required", [&](const Field& item) -> std::optional<size_t> {
    const std::string name = item.Text().value_or("");
    const auto found = std::ranges::find(names, name);
    if (found != names.end()) return engine.nodes[static_cast<size_t>(found - names.begin())];
    item.Fault("the engine has no node %s%s", Quoted(name), Suggestion(name, names));
    return std::nullopt;
  });
  return engine;
}

void CheckServed(const Field& field, const Board& board, size_t index) {
  const Entity& entity = board.entities[index];
  const auto drives = [&](const Entity& other) {
    return other.engine && other.engine->isp == index;
  };
  if (entity.isp && std::ranges::none_of(board.entities, drives))
    field["isp"].Fault("an ISP needs an `engine`, in its own entity or before it");
  const auto joins_isp = [&](const Link& link) {
    return (link.source.entity == index && board.entities[link.sink.entity].isp) ||
           (link.sink.entity == index && board.entities[link.source.entity].isp);
  };
  if (entity.video && entity.video->opaque && std::ranges::none_of(board.links, joins_isp))
    field.Fault("a node for parameters or statistics needs a link to an entity with `isp`");
  const auto feeds_pictures = [&](const Link& link) {
    const std::optional<Isp>& isp = board.entities[link.sink.entity].isp;
    return link.source.entity == index && isp && link.sink.pad == isp->input;
  };
  if (entity.video && entity.video->opaque && std::ranges::any_of(board.links, feeds_pictures))
    field.Fault("the first sink pad of an ISP takes pictures; link parameters to a later one");
}

}  // namespace

void ReadEngines(std::span<const Field> entities, Board& board) {
  for (size_t i = 0; i < entities.size(); ++i) {
    Entity& entity = board.entities[i];
    if (entity.video || entity.generates()) {
      entities[i].Forbid({"engine", "isp"}, "outside a processing block");
    } else if (entities[i]["isp"]) {
      entities[i].Forbid({"routing", "mux"}, "in an ISP");
      ReadIsp(entities[i]["isp"], entity);
    }
  }
  for (size_t i = 0; i < entities.size(); ++i) {
    if (const Field engine = entities[i]["engine"])
      board.entities[i].engine = ReadEngine(engine, board, i);
  }
  for (size_t i = 0; i < entities.size(); ++i) CheckServed(entities[i], board, i);
}

}  // namespace v4l2emu::board
