#include "limits.hpp"

#include "distribution.hpp"

#if KHJB_LIMITS_ARE_GIVEN

#include <algorithm>
#include <set>
#include <sstream>
#include <vector>

#include "hardware_interface/component_parser.hpp"

namespace khjb_controllers
{

namespace
{

constexpr double kRounding = 1e-9;

template <typename... Parts>
std::string join(const Parts &... parts)
{
  std::ostringstream text;
  text.precision(10);
  (text << ... << parts);
  return text.str();
}

void append(std::string & text, const std::string & more) { text += (text.empty() ? "" : ". ") + more; }

std::set<std::string> sensors_of(const std::string & joint, const std::string & urdf, const khjb_description & drive)
{
  std::set<std::string> sensors;
  for (const auto & hardware : hardware_interface::parse_control_resources_from_urdf(urdf)) {
    for (const auto & listed : hardware.joints) {
      for (const auto & state : listed.state_interfaces) {
        if (listed.name == joint) {
          sensors.insert(state.name);
        }
      }
    }
  }
  for (size_t i = 0; i < drive.state_count; ++i) {  // Hardware may export more than the URDF lists.
    if (drive.states[i].joint == joint) {
      sensors.insert(drive.states[i].quantity);
    }
  }
  return sensors;
}

// The manager applies a limit on speed or position to an effort only if it can read both it and the speed.
std::string why_blocked(
  const joint_limits::JointLimits & hard, const joint_limits::SoftJointLimits & soft,
  const std::set<std::string> & sensors)
{
  if (hard.max_effort <= 0) {
    return join("effort=\"", hard.max_effort, "\", so its motor would get nothing; give <limit> its real effort");
  }
  if (!sensors.count("velocity")) {
    return "";
  }
  if (hard.has_velocity_limits && hard.max_velocity <= 0) {
    return join(
      "velocity=\"", hard.max_velocity, "\", so its motor could only brake; give <limit> its real top speed");
  }
  if (hard.has_position_limits && hard.min_position >= hard.max_position && sensors.count("position")) {
    return join(
      "lower=\"", hard.min_position, "\" upper=\"", hard.max_position,
      "\", so its motor could not move it from there; give <limit> its real stops (a continuous joint has none)");
  }
  if (soft.k_velocity == 0) {
    return "k_velocity=\"0\", so its motor would get nothing; give <safety_controller> a positive one";
  }
  return "";
}

}  // namespace

Conflicts find_conflicts(const controller_interface::ControllerInterface & controller, khjb_drive drive)
{
  khjb_description description;
  if (khjb_drive_describe(drive, &description) != KHJB_OK) {
    return {};
  }
  std::vector<double> least(description.input_count), most(description.input_count);
  if (khjb_drive_limits(drive, least.data(), most.data(), most.size()) != KHJB_OK) {
    return {khjb_error(), ""};
  }
  Conflicts found;
  auto hard = controller.get_hard_joint_limits();  // It has only the joints whose limits are enforced.
  auto soft = controller.get_soft_joint_limits();
  for (size_t j = 0; j < most.size(); ++j) {
    const std::string joint = description.inputs[j].joint;
    const double asked = std::max(-least[j], most[j]), allowed = hard[joint].max_effort;
    if (asked == 0 || !hard[joint].has_effort_limits) {  // Without that one, no limit touches an effort.
      continue;
    }
    const auto start = join("the controller manager enforces the URDF's limits, and joint \"", joint, "\" has ");
    const auto sensors = sensors_of(joint, controller.get_robot_description(), description);
    if (const auto why = why_blocked(hard[joint], soft[joint], sensors); !why.empty()) {
      append(found.blocking, start + why + ", or set enforce_command_limits to false, and restart the manager");
    } else if (asked > allowed * (1 + kRounding)) {
      append(found.narrowing, join(
        start, "an effort limit of ", allowed, ", but the policy commands up to ", asked,
        "; learn again with that limit, set effort_limit to ", allowed, ", or raise the URDF's"));
    }
  }
  return found;
}

}  // namespace khjb_controllers

#else

khjb_controllers::Conflicts khjb_controllers::find_conflicts(
  const controller_interface::ControllerInterface &, khjb_drive)
{
  return {};
}

#endif
