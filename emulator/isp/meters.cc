#include "emulator/isp/meters.h"

#include <algorithm>
#include <numeric>
#include <optional>

#include "emulator/isp/coefficients.h"
#include "emulator/isp/mosaic.h"

namespace v4l2emu::isp {

using Channels = PerChannel<const Sample*>;

class Meter {
 public:
  virtual ~Meter() = default;
  // `y` counts lines of the tap's samples.
  virtual void Read(uint32_t y, Channels lines) = 0;
};

namespace {

// Far more than any hardware has. They bound what a meter allocates.
constexpr uint32_t kMaxZonesAcross = 256;
constexpr uint32_t kMaxBins = 4096;

bool InMosaic(Tap tap) { return tap < Tap::kMatrix; }

// Where the zones of a window begin and end, in the tap's samples and within the frame.
struct ZoneGrid {
  ZoneGrid(Tap tap, const Rect& window, Size zones, Size frame)
      : pitch(InMosaic(tap) ? 2 : 1),
        columns(Edges(window.left, window.width, zones.width, frame.width)),
        rows(Edges(window.top, window.height, zones.height, frame.height)) {}

  size_t across() const { return columns.size() - 1; }
  size_t down() const { return rows.size() - 1; }
  bool Covers(uint32_t y) const { return y >= rows.front() && y < rows.back(); }
  size_t RowOf(uint32_t y) const {
    return static_cast<size_t>(std::ranges::upper_bound(rows, y) - rows.begin()) - 1;
  }

  // A square belongs where its first pixel does.
  std::vector<uint32_t> Edges(int64_t start, int64_t length, uint32_t zones, int64_t end) const {
    std::vector<uint32_t> edges(std::min(zones, kMaxZonesAcross) + 1);
    for (uint32_t i = 0; i < edges.size(); ++i) {
      const int64_t pixel = start + length * i / std::max(zones, 1U);
      edges[i] =
          static_cast<uint32_t>(std::clamp<int64_t>((pixel + pitch - 1) / pitch, 0, end / pitch));
    }
    return edges;
  }

  int64_t pitch;
  std::vector<uint32_t> columns;
  std::vector<uint32_t> rows;
};

// Sums columns, which vectors can do, and adds them up at the foot of each row of zones.
class ZoneSums : public Meter {
 public:
  ZoneSums(const ZoneMeter& meter, Size frame, std::vector<Zone>& zones)
      : grid_(meter.tap, meter.window, meter.zones, frame),
        left_(grid_.columns.front() / kBatch * kBatch),
        width_(grid_.columns.back() - left_),
        limits_(LimitsOf(meter)),
        sums_rejected_(meter.sums_rejected),
        converted_(meter.conversion ? 3 : 0, Line(width_)),
        mask_(width_),
        counts_(width_),
        sums_(ChannelsToSum(meter), LineOf<int32_t>(width_)),
        zones_(zones) {
    if (meter.conversion) conversion_ = TransformOf(*meter.conversion);
    zones_.resize(grid_.across() * grid_.down());
  }

  void Read(uint32_t y, Channels lines) override {
    if (!grid_.Covers(y)) return;
    const Kernels& kernels = BestKernels();
    for (const Sample*& line : lines) line += left_;
    if (conversion_) {
      const Results to = {converted_[0].data(), converted_[1].data(), converted_[2].data()};
      kernels.transform({lines[0], lines[1], lines[2]}, *conversion_, to, width_);
      lines = {to[0], to[1], to[2], to[1]};
    }
    if (limits_) kernels.accept(lines, *limits_, mask_.data(), counts_.data(), width_);
    const int16_t* mask = limits_ && !sums_rejected_ ? mask_.data() : nullptr;
    for (size_t i = 0; i < sums_.size(); ++i) {
      kernels.accumulate(lines[i], mask, sums_[i].data(), width_);
    }
    if (const size_t row = grid_.RowOf(y); y + 1 == grid_.rows[row + 1]) Finish(row);
  }

 private:
  // A conversion's last rows may be zero, as where only luma is wanted.
  static size_t ChannelsToSum(const ZoneMeter& meter) {
    if (!meter.conversion) return InMosaic(meter.tap) ? 4 : 3;
    constexpr Weights kNothing = {};
    size_t count = meter.conversion->size();
    while (count > 0 && (*meter.conversion)[count - 1] == kNothing) --count;
    return count;
  }

  // None if every sample is accepted.
  static std::optional<Limits> LimitsOf(const ZoneMeter& meter) {
    Limits limits = {.distance = INT16_MAX};
    bool any = false;
    const size_t channels = InMosaic(meter.tap) && !meter.conversion ? 4 : 3;
    limits.highest.fill(INT16_MAX);
    for (size_t i = 0; i < channels; ++i) {
      limits.lowest[i] = SampleOf(meter.lowest[i]);
      limits.highest[i] = Fixed(meter.highest[i], kFullScale, -1);
      any = any || limits.lowest[i] > 0 || limits.highest[i] < INT16_MAX;
    }
    if (const auto& neutrality = meter.neutrality) {
      limits.centre = {SampleOf(neutrality->centre[0]), SampleOf(neutrality->centre[1])};
      limits.distance = Fixed(neutrality->distance, kFullScale, -1);
      any = true;
    }
    return any ? std::optional(limits) : std::nullopt;
  }

  void Finish(size_t row) {
    for (size_t column = 0; column < grid_.across(); ++column) {
      const size_t first = grid_.columns[column] - left_;
      const size_t end = grid_.columns[column + 1] - left_;
      const auto total = [&](const auto& line) {
        return std::accumulate(line.data() + first, line.data() + end, int64_t{0});
      };
      Zone& zone = zones_[row * grid_.across() + column];
      zone.samples = static_cast<uint32_t>(end - first) * (grid_.rows[row + 1] - grid_.rows[row]);
      zone.accepted = limits_ ? static_cast<uint32_t>(total(counts_)) : zone.samples;
      zone.summed = sums_rejected_ ? zone.samples : zone.accepted;
      for (size_t i = 0; i < sums_.size(); ++i) {
        zone.sums[i] = static_cast<double>(total(sums_[i])) / kFullScale;
      }
    }
    counts_.Clear();
    for (LineOf<int32_t>& line : sums_) line.Clear();
  }

  ZoneGrid grid_;
  size_t left_;  // Of the lines below.
  size_t width_;
  std::optional<FixedMatrix> conversion_;
  std::optional<Limits> limits_;
  bool sums_rejected_;
  std::vector<Line> converted_;
  Line mask_;
  Line counts_;
  std::vector<LineOf<int32_t>> sums_;
  std::vector<Zone>& zones_;
};

class Histogram : public Meter {
 public:
  Histogram(const HistogramMeter& meter, Size frame, std::vector<uint64_t>& bins)
      : meter_(meter),
        grid_(meter.tap, meter.window, meter.zones, frame),
        step_(std::clamp(meter.step, 1U, kMaxDimension)),
        bins_(bins) {
    bins_.resize(std::min(meter.bins, kMaxBins));
    for (const Weights& weights : meter.components) {
      std::array<int64_t, 4>& fixed = components_.emplace_back();
      for (size_t i = 0; i < fixed.size(); ++i) fixed[i] = Fixed(weights[i], 1 << kWeightBits);
      fixed[3] *= kFullScale;
    }
  }

  void Read(uint32_t y, Channels lines) override {
    if (bins_.empty() || !grid_.Covers(y) || (y - grid_.rows.front()) % step_ != 0) return;
    const size_t first_zone = grid_.RowOf(y) * grid_.across();
    const size_t bin_count = bins_.size();
    for (const auto [red, green, blue, constant] : components_) {
      uint32_t x = grid_.columns.front();
      for (size_t column = 0; column < grid_.across(); ++column) {
        const size_t zone = first_zone + column;
        const uint32_t weight = zone < meter_.weights.size() ? meter_.weights[zone] : 0;
        for (const uint32_t end = grid_.columns[column + 1]; x < end; x += step_) {
          const int64_t sum =
              red * lines[kRed][x] + green * lines[kGreen][x] + blue * lines[kBlue][x] + constant;
          const int64_t level = std::clamp<int64_t>(sum >> kWeightBits, 0, kFullScale - 1);
          bins_[static_cast<size_t>(level) * bin_count >> kSampleBits] += weight;
        }
      }
    }
  }

 private:
  static constexpr int kWeightBits = 12;

  const HistogramMeter& meter_;
  ZoneGrid grid_;
  uint32_t step_;
  std::vector<std::array<int64_t, 4>> components_;
  std::vector<uint64_t>& bins_;
};

}  // namespace

Meters::Meters(const Settings& settings, const pixels::Encoding& encoding, Size size,
               Statistics& statistics)
    : encoding_(encoding), size_(size) {
  const auto add = [&](Tap tap, std::unique_ptr<Meter> meter) {
    Station& station = taps_[static_cast<size_t>(tap)];
    station.meters.push_back(std::move(meter));
    if (InMosaic(tap)) station.channels.resize(4, Line(size.width / 2));
  };
  for (const auto& [name, meter] : settings.zone_meters) {
    add(meter.tap, std::make_unique<ZoneSums>(meter, size, statistics.zones[name]));
  }
  for (const auto& [name, meter] : settings.histogram_meters) {
    add(meter.tap, std::make_unique<Histogram>(meter, size, statistics.histograms[name]));
  }
}

Meters::~Meters() = default;

void Meters::ReadMosaic(Tap tap, uint32_t y, const Sample* line) {
  if (!Reads(tap)) return;
  Station& station = taps_[static_cast<size_t>(tap)];
  std::vector<Line>& channels = station.channels;
  const auto [even, odd] = ChannelsOfLine(encoding_, y);
  BestKernels().split(line, channels[even].data(), channels[odd].data(), size_.width / 2);
  if (y % 2 == 0) return;
  for (const auto& meter : station.meters) {
    meter->Read(y / 2,
                {channels[0].data(), channels[1].data(), channels[2].data(), channels[3].data()});
  }
}

void Meters::ReadColours(Tap tap, uint32_t y, Inputs lines) {
  for (const auto& meter : taps_[static_cast<size_t>(tap)].meters) {
    meter->Read(y, {lines[kRed], lines[kGreen], lines[kBlue], lines[kGreen]});
  }
}

}  // namespace v4l2emu::isp
