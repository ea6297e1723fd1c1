// PolicyController, with a second judge of its parameters, which rclcpp asks after the plugin's own.
// It refuses a request that sets `veto`, and deletes the file that `spoil` names.
#include <filesystem>

#include "pluginlib/class_list_macros.hpp"
#include "policy_controller.hpp"

namespace khjb_controllers
{

class VetoingController : public PolicyController
{
public:
  CallbackReturn on_init() override
  {
    const auto result = PolicyController::on_init();
    get_node()->declare_parameter("veto", false);
    get_node()->declare_parameter("spoil", "");
    judge_ = get_node()->add_on_set_parameters_callback(judge);
    return result;
  }

private:
  static rcl_interfaces::msg::SetParametersResult judge(const Parameters & parameters)
  {
    rcl_interfaces::msg::SetParametersResult result;
    for (const auto & parameter : parameters) {
      if (parameter.get_name() == "veto") {
        result.reason = "vetoed";
      } else if (parameter.get_name() == "spoil") {
        std::filesystem::remove(parameter.as_string());
      }
    }
    result.successful = result.reason.empty();
    return result;
  }

  std::shared_ptr<void> judge_;
};

}  // namespace khjb_controllers

PLUGINLIB_EXPORT_CLASS(khjb_controllers::VetoingController, controller_interface::ControllerInterface)
