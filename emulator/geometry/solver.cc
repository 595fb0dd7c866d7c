#include "emulator/geometry/solver.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace v4l2emu::geometry {
namespace {

// The axes are independent, so all the work is in one dimension. It is done in 64 bits, where no
// sum or product of the ABI's 32-bit values and a board's limits overflows.

constexpr int64_t kUnbounded = int64_t{1} << 40;

int64_t Floor(int64_t value, int64_t step) { return value - ((value % step) + step) % step; }
int64_t Ceiling(int64_t value, int64_t step) { return -Floor(-value, step); }

struct Interval {
  int64_t start = 0;
  int64_t length = 0;

  int64_t end() const { return start + length; }
};

// The multiples of `step` from `low` to `high`.
struct Progression {
  int64_t low = 0;
  int64_t high = 0;
  int64_t step = 1;

  std::optional<int64_t> Nearest(int64_t wanted) const {
    const int64_t first = Ceiling(low, step);
    const int64_t last = Floor(high, step);
    if (first > last) return std::nullopt;
    return std::clamp(Floor(wanted + (step - 1) / 2, step), first, last);
  }
};

class Axis {
 public:
  static Axis Horizontal(const Space& space) {
    return {space, &Size::width, space.limits.horizontal, {space.bounds.left, space.bounds.width}};
  }
  static Axis Vertical(const Space& space) {
    return {space, &Size::height, space.limits.vertical, {space.bounds.top, space.bounds.height}};
  }

  bool Solvable() const { return Length(0, 0, kUnbounded).has_value(); }

  Interval Closest(Interval request, Rounding rounding) const {
    std::optional<int64_t> length = Length(request.length, rounding.at_least ? request.length : 0,
                                           rounding.at_most ? request.length : kUnbounded);
    if (!length) length = Length(request.length, 0, kUnbounded);
    if (!length) return GiveWay(request);
    return Place(request.start, *length, bounds_.start, bounds_.end() - *length);
  }

  Interval ClosestAccepted(Interval request, Rounding rounding, int64_t current,
                           const std::function<bool(uint32_t)>& accept) const {
    std::optional<int64_t> length =
        AcceptedLength(request.length, rounding.at_least ? request.length : 0,
                       rounding.at_most ? request.length : kUnbounded, accept);
    if (!length) length = AcceptedLength(request.length, 0, kUnbounded, accept);
    const int64_t chosen = length.value_or(current);
    return Place(request.start, chosen, bounds_.start, bounds_.end() - chosen);
  }

  std::optional<Interval> Constrained(Interval request, Rounding rounding) const {
    // The legal starts are aligned, so the extreme one says which lengths can be placed at all.
    int64_t shortest = 0;
    int64_t longest = kUnbounded;
    if (rounding.at_least) {
      const int64_t latest = Floor(request.start, offset_step_);
      if (latest < bounds_.start || request.end() > bounds_.end()) return std::nullopt;
      shortest = request.end() - latest;
    }
    if (rounding.at_most) {
      const int64_t earliest = Ceiling(std::max(request.start, bounds_.start), offset_step_);
      longest = std::min(request.end(), bounds_.end()) - earliest;
    }
    // An aligned start that covers the request may not exist for every length, so try them in turn.
    while (const std::optional<int64_t> length = Length(request.length, shortest, longest)) {
      Progression starts = {bounds_.start, bounds_.end() - *length, offset_step_};
      if (rounding.at_least) {
        starts.low = std::max(starts.low, request.end() - *length);
        starts.high = std::min(starts.high, request.start);
      }
      if (rounding.at_most) {
        starts.low = std::max(starts.low, request.start);
        starts.high = std::min(starts.high, request.end() - *length);
      }
      if (const auto start = starts.Nearest(request.start)) return Interval{*start, *length};
      shortest = *length + 1;
    }
    return std::nullopt;
  }

 private:
  Axis(const Space& space, uint32_t Size::*axis, const Ratios& ratios, Interval bounds)
      : bounds_(bounds),
        offset_step_(space.limits.offset_align.*axis),
        input_(space.input.*axis),
        factors_(ratios.factors) {
    const int64_t room = bounds.end() - Ceiling(bounds.start, offset_step_);
    lengths_ = {std::max<int64_t>(space.limits.min.*axis, 1),
                std::min<int64_t>(space.limits.max.*axis, room), space.limits.align.*axis};
    unscaled_ = lengths_;
    // Ratios such as 1.1 are not exact in binary; the slack keeps 110/1.1 at 100.
    constexpr double kSlack = 1e-9;
    const auto input = static_cast<double>(input_);
    if (ratios.max_downscale > 0) {
      const double least = std::min<double>(input / ratios.max_downscale - kSlack, kUnbounded);
      lengths_.low = std::max(lengths_.low, static_cast<int64_t>(std::ceil(least)));
    }
    if (ratios.max_upscale > 0) {
      const double most = std::min<double>(input * ratios.max_upscale + kSlack, kUnbounded);
      lengths_.high = std::min(lengths_.high, static_cast<int64_t>(most));
    }
  }

  // The legal length from `shortest` to `longest` that is nearest to `wanted`.
  std::optional<int64_t> Length(int64_t wanted, int64_t shortest, int64_t longest) const {
    const Progression range = {std::max(lengths_.low, shortest), std::min(lengths_.high, longest),
                               lengths_.step};
    if (factors_.empty()) return range.Nearest(wanted);
    std::optional<int64_t> best;
    const auto cost = [wanted](int64_t length) {
      return std::pair(std::abs(length - wanted), length);
    };
    for (const Fraction factor : factors_) {
      const uint64_t scaled = static_cast<uint64_t>(input_) * factor.numerator / factor.denominator;
      const int64_t length =
          Floor(static_cast<int64_t>(std::min<uint64_t>(scaled, kUnbounded)), range.step);
      if (length < range.low || length > range.high) continue;
      if (!best || cost(length) < cost(*best)) best = length;
    }
    return best;
  }

  // Walks the legal lengths outwards from `wanted`.
  std::optional<int64_t> AcceptedLength(int64_t wanted, int64_t shortest, int64_t longest,
                                        const std::function<bool(uint32_t)>& accept) const {
    std::optional<int64_t> below = Length(wanted, shortest, std::min(wanted, longest));
    std::optional<int64_t> above = Length(wanted, std::max(wanted + 1, shortest), longest);
    while (below || above) {
      const bool down = below && (!above || wanted - *below <= *above - wanted);
      const int64_t length = down ? *below : *above;
      if (accept(static_cast<uint32_t>(length))) return length;
      if (down) {
        below = Length(wanted, shortest, length - 1);
      } else {
        above = Length(wanted, length + 1, longest);
      }
    }
    return std::nullopt;
  }

  Interval Place(int64_t wanted, int64_t length, int64_t earliest, int64_t latest) const {
    const Progression starts = {earliest, latest, offset_step_};
    return {starts.Nearest(wanted).value_or(earliest), length};
  }

  // For an input that no legal length suits. The ratios give way first, then the size limits.
  Interval GiveWay(Interval request) const {
    const int64_t length = unscaled_.Nearest(input_).value_or(
        std::min(bounds_.length, std::max<int64_t>(unscaled_.high, unscaled_.low)));
    return Place(request.start, length, bounds_.start, bounds_.end() - length);
  }

  Interval bounds_;
  int64_t offset_step_;
  int64_t input_;
  std::span<const Fraction> factors_;
  Progression lengths_;
  Progression unscaled_;  // Without the ratios.
};

Rect Combine(Interval x, Interval y) {
  return {static_cast<int32_t>(x.start), static_cast<int32_t>(y.start),
          static_cast<uint32_t>(x.length), static_cast<uint32_t>(y.length)};
}

}  // namespace

bool Solvable(const Space& space) {
  return Axis::Horizontal(space).Solvable() && Axis::Vertical(space).Solvable();
}

Rect Closest(const Rect& request, const Space& space, Rounding rounding) {
  return Combine(Axis::Horizontal(space).Closest({request.left, request.width}, rounding),
                 Axis::Vertical(space).Closest({request.top, request.height}, rounding));
}

std::optional<Rect> Constrained(const Rect& request, const Space& space, Rounding rounding) {
  if (!rounding.at_least && !rounding.at_most) return Closest(request, space);
  const auto x = Axis::Horizontal(space).Constrained({request.left, request.width}, rounding);
  const auto y = Axis::Vertical(space).Constrained({request.top, request.height}, rounding);
  if (!x || !y) return std::nullopt;
  return Combine(*x, *y);
}

Rect ClosestAccepted(const Rect& request, const Space& space, Rounding rounding, Size current,
                     const std::function<bool(Size)>& accept) {
  const Interval x = Axis::Horizontal(space).ClosestAccepted(
      {request.left, request.width}, rounding, current.width, [&](uint32_t width) {
        return accept({width, current.height});
      });
  const Interval y = Axis::Vertical(space).ClosestAccepted({request.top, request.height}, rounding,
                                                           current.height, [&](uint32_t height) {
                                                             return accept({current.width, height});
                                                           });
  return Combine(x, y);
}

Size ClosestSize(Size request, const Limits& limits, Size input) {
  return Closest(Rect::Of(request), {limits, Rect::Of(limits.max), input}).size();
}

Size LegalSize(Size request, const Limits& limits, std::span<const Size> discrete) {
  if (!discrete.empty()) return discrete[NearestIndex(request, discrete)];
  return ClosestSize(request, {limits.min, limits.max, limits.align});
}

size_t NearestIndex(Size request, std::span<const Size> sizes) {
  size_t best = 0;
  int64_t least = std::numeric_limits<int64_t>::max();
  for (size_t i = 0; i < sizes.size(); ++i) {
    const int64_t distance = std::abs(int64_t{sizes[i].width} - request.width) +
                             std::abs(int64_t{sizes[i].height} - request.height);
    if (distance == 0) return i;
    if (distance <= least) {
      least = distance;
      best = i;
    }
  }
  return best;
}

size_t NearestIndex(Fraction request, std::span<const Fraction> intervals) {
  if (request.numerator == 0 || request.denominator == 0) return 0;
  const auto distance = [&](Fraction interval) {
    return std::abs(interval.value() - request.value());
  };
  const auto nearest =
      std::min_element(intervals.begin(), intervals.end(),
                       [&](Fraction a, Fraction b) { return distance(a) < distance(b); });
  return static_cast<size_t>(nearest - intervals.begin());
}

}  // namespace v4l2emu::geometry
