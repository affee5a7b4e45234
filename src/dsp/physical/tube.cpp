#include "dsp/physical/tube.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace orchard::dsp {
namespace {

constexpr unsigned frames_per_shape = 16;
constexpr unsigned frames_per_check = 256;
constexpr double silent_energy = 1e-22;

/// The lip damps the reed, so it follows the pressure only up to this frequency. That is why the
/// lowest resonance is the one that sounds.
constexpr double reed_hz = 3000;

}  // namespace

Tube::Tube(double sample_rate) noexcept
    : steps_(static_cast<int>(std::ceil(AirColumn::min_rate / sample_rate))),
      reed_speed_(-std::expm1(-2 * std::numbers::pi * reed_hz / (sample_rate * steps_))),
      column_(sample_rate * steps_) {}

void Tube::set(const TubeSettings& settings, int glide_frames) noexcept {
  const int frames = is_silent_ ? 0 : glide_frames;
  pickup_.aim(settings.pickup, frames);
  reed_.aim(settings.reed, frames);
  if (settings.shape == wanted_) return;
  if (settings.shape.bore != wanted_.bore) {
    old_bore_ = present_bore();
    new_bore_share_.move(0, 0);
    new_bore_share_.move(1, frames);
  }
  wanted_ = settings.shape;
  length_.aim(wanted_.length, frames);
  reflection_.aim(wanted_.reflection, frames);
  density_.aim(wanted_.density, frames);
  losses_.aim(wanted_.losses, frames);
  is_changing_ = true;
}

Bore Tube::present_bore() const noexcept {
  // The crossfade is eased, because even a small part of a change can move a whole bell.
  const double share = new_bore_share_.value();
  return old_bore_.towards(wanted_.bore, share * share * (3 - 2 * share));
}

void Tube::follow_shape() noexcept {
  column_.reshape(
      {present_bore(), length_.value(), reflection_.value(), density_.value(), losses_.value()});
  is_changing_ = column_.shape() != wanted_;
}

void Tube::settle() noexcept {
  column_.clear();
  for (Glide* glide :
       {&new_bore_share_, &length_, &reflection_, &density_, &losses_, &pickup_, &reed_}) {
    glide->skip(glide->frames_left());
  }
  bend_ = 0;
  age_ = 0;
  is_silent_ = true;
}

double Tube::reed_velocity(AirColumn::Mouth mouth, double breath, double reed) noexcept {
  // By Bernoulli, velocity = opening * sqrt(drop / density), and the velocity lessens the drop.
  const double density = density_.value();
  const double opening = reed * std::clamp(1 - bend_, 0., 2.);
  const double free_drop = breath / density - mouth.free;
  const double half = opening * mouth.per_velocity / 2;
  const double root = std::copysign(std::sqrt(half * half + std::abs(free_drop)) - half, free_drop);
  bend_ += reed_speed_ * (density * root * std::abs(root) - bend_);
  return opening * root;
}

Tube::Pressures Tube::next(double velocity, double breath) noexcept {
  const bool is_driven = velocity != 0 || (breath != 0 && !reed_.is_zero());
  if (is_silent_ && !is_driven) return {};
  is_silent_ = false;
  if (is_changing_ && age_ % frames_per_shape == 0) follow_shape();

  const double reed = reed_.next();
  for (int step = 0; step < steps_; ++step) {
    AirColumn::Mouth mouth = column_.move_air();
    mouth.free += mouth.per_velocity * velocity;
    column_.press_air(velocity + (reed > 0 ? reed_velocity(mouth, breath, reed) : 0));
  }
  const double density = density_.value();
  const Pressures heard{density * column_.pressure(0), density * column_.pressure(pickup_.next())};
  for (Glide* glide : {&new_bore_share_, &length_, &reflection_, &density_, &losses_}) {
    glide->skip(1);
  }
  if (++age_ % frames_per_check == 0) {
    const double energy = column_.energy();
    // The energy can be NaN or infinite only after such an input, and the tube is then cleared.
    if (!std::isfinite(energy) || (energy < silent_energy && !is_driven)) settle();
  }
  return heard;
}

}  // namespace orchard::dsp
