// The cartpole of models/gazebo/cartpole.urdf.xacro, from its equations. An angle of 0 hangs down.
// Like most hardware, it keeps its last effort when a controller lets go, and it reports that effort.
#include <algorithm>
#include <cmath>
#include <map>

#include "distribution.hpp"
#include "hardware_interface/system_interface.hpp"
#include "pluginlib/class_list_macros.hpp"

namespace khjb_controllers
{

class TestCartpole : public hardware_interface::SystemInterface
{
  using Result = hardware_interface::return_type;

  static constexpr double kCart = 0.5, kPole = 0.5;  // kg
  static constexpr double kArm = 0.5;                // m, from the pivot to the pole's centre
  static constexpr double kInertia = 0.0513 + kPole * kArm * kArm;
  static constexpr double kDamping = 0.05, kGravity = 9.81;
  static constexpr double kStep = 1e-4;          // s
  static constexpr double kLongestCycle = 0.02;  // s; the pole does not fall while a loaded machine stalls

public:
  Result read(const rclcpp::Time &, const rclcpp::Duration & period) override
  {
    const double span = std::min(period.seconds(), kLongestCycle), steps = std::ceil(span / kStep);
    for (int k = 0; k < steps; ++k) {
      step(span / steps);
    }
    set_state("cart_joint/position", x_);
    set_state("cart_joint/velocity", v_);
    set_state("cart_joint/effort", force_);
    set_state("pole_joint/position", angle_);
    set_state("pole_joint/velocity", spin_);
    return Result::OK;
  }

  Result write(const rclcpp::Time &, const rclcpp::Duration &) override
  {
    const double command = get_command("cart_joint/effort");
    force_ = std::isnan(command) ? 0 : command;
    return Result::OK;
  }

  hardware_interface::CallbackReturn on_deactivate(const rclcpp_lifecycle::State &) override
  {
    RCLCPP_INFO(rclcpp::get_logger("cartpole"), "the motor is left at %g N", force_);
    return hardware_interface::CallbackReturn::SUCCESS;
  }

#if KHJB_HUMBLE  // Its hardware keeps the values of its own interfaces.
  std::vector<hardware_interface::StateInterface> export_state_interfaces() override
  {
    std::vector<hardware_interface::StateInterface> interfaces;
    for (const auto & joint : info_.joints) {
      for (const auto & state : joint.state_interfaces) {
        interfaces.emplace_back(joint.name, state.name, &states_[joint.name + "/" + state.name]);
      }
    }
    return interfaces;
  }

  std::vector<hardware_interface::CommandInterface> export_command_interfaces() override
  {
    std::vector<hardware_interface::CommandInterface> interfaces;
    interfaces.emplace_back("cart_joint", "effort", &command_);
    return interfaces;
  }

private:
  void set_state(const std::string & name, double value) { states_[name] = value; }
  double get_command(const std::string &) const { return command_; }

  std::map<std::string, double> states_;
  double command_ = 0;
#endif

private:
  void step(double h)
  {
    const double mass = kCart + kPole, coupling = kPole * kArm * std::cos(angle_);
    const double push = force_ - kDamping * v_ + kPole * kArm * spin_ * spin_ * std::sin(angle_);
    const double torque = -kDamping * spin_ - kPole * kGravity * kArm * std::sin(angle_);
    const double determinant = mass * kInertia - coupling * coupling;
    v_ += h * (kInertia * push - coupling * torque) / determinant;
    spin_ += h * (mass * torque - coupling * push) / determinant;
    x_ += h * v_;
    angle_ += h * spin_;
  }

  double x_ = 0, v_ = 0, angle_ = 0, spin_ = 0, force_ = 0;
};

}  // namespace khjb_controllers

PLUGINLIB_EXPORT_CLASS(khjb_controllers::TestCartpole, hardware_interface::SystemInterface)
