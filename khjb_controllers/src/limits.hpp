// The manager may clamp efforts to the URDF's limits, and still report each one as written.
#ifndef KHJB_CONTROLLERS__LIMITS_HPP_
#define KHJB_CONTROLLERS__LIMITS_HPP_

#include <khjb.h>

#include <string>

namespace controller_interface
{
class ControllerInterface;
}

namespace khjb_controllers
{

/// Where the limits that the manager enforces are at odds with a drive. Each text names the fix, or is empty.
struct Conflicts
{
  std::string blocking;   // A motor cannot move its joint.
  std::string narrowing;  // It gets less than the drive may ask for.
};

/// There are none until the drive has a policy.
Conflicts find_conflicts(const controller_interface::ControllerInterface & controller, khjb_drive drive);

}  // namespace khjb_controllers

#endif  // KHJB_CONTROLLERS__LIMITS_HPP_
