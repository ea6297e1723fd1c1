#include "policy_controller.hpp"

#include <algorithm>
#include <chrono>
#include <limits>
#include <sstream>
#include <thread>

#include "pluginlib/class_list_macros.hpp"
#include "settings.hpp"

namespace khjb_controllers
{

using controller_interface::CallbackReturn;
using controller_interface::interface_configuration_type;
using controller_interface::InterfaceConfiguration;
using controller_interface::return_type;
using namespace std::chrono_literals;

namespace
{

constexpr auto kLogEvery = 100ms;
constexpr auto kStatusEvery = 1s;
constexpr size_t kTextSize = 4096;
// Asynchronous hardware may hold an interface's lock. An effort can wait a cycle, and the last one cannot.
constexpr unsigned int kTries = 10;
constexpr unsigned int kLastTries = 10000;
// For the hardware to be sent the safe effort, before the manager shuts it down too.
constexpr double kShutdownCycles = 3;
constexpr auto kShutdownSlack = 50ms;

std::vector<std::string> interface_names(const khjb_channel * channels, size_t count)
{
  std::vector<std::string> names;
  for (size_t i = 0; i < count; ++i) {
    names.push_back(std::string(channels[i].joint) + "/" + channels[i].quantity);
  }
  return names;
}

template <typename Interface>
bool are_named(const std::vector<Interface> & interfaces, const std::vector<std::string> & names)
{
  return std::equal(
    interfaces.begin(), interfaces.end(), names.begin(), names.end(),
    [](const Interface & interface, const std::string & name) { return interface.get_name() == name; });
}

}  // namespace

PolicyController::~PolicyController() { close(); }

InterfaceConfiguration PolicyController::command_interface_configuration() const
{
  return {interface_configuration_type::INDIVIDUAL, named_ ? command_names_ : std::vector<std::string>{}};
}

InterfaceConfiguration PolicyController::state_interface_configuration() const
{
  return {interface_configuration_type::INDIVIDUAL, named_ ? state_names_ : std::vector<std::string>{}};
}

CallbackReturn PolicyController::on_init()
{
  try {
    declare_settings(*get_node());
  } catch (const std::exception & e) {
    RCLCPP_ERROR(get_node()->get_logger(), "%s", e.what());
    return CallbackReturn::ERROR;
  }
  return CallbackReturn::SUCCESS;
}

CallbackReturn PolicyController::on_configure(const rclcpp_lifecycle::State &)
{
  const auto node = get_node();
  const Settings settings(starting_parameters(*node));
  khjb_drive drive = 0;
  if (khjb_drive_open(settings.data(), settings.size(), &drive) != KHJB_OK) {
    RCLCPP_ERROR(node->get_logger(), "%s", khjb_error());
    return CallbackReturn::FAILURE;
  }
  drive_ = drive;
  name_interfaces();
  log_messages();

  on_set_ = node->add_on_set_parameters_callback([this](const auto & parameters) { return adopt(parameters); });
  if (node->get_parameter(kFromTopic).as_bool()) {
    policies_ = node->create_subscription<khjb_msgs::msg::Policy>(
      "policy", rclcpp::QoS(1).reliable().transient_local(),
      [this](const khjb_msgs::msg::Policy & policy) { hear_policy(policy); });
  } else if (!named_) {
    RCLCPP_WARN(node->get_logger(), "there is no policy, and none can come from the topic; set the parameter policy");
  }
  // Not a lifecycle publisher: an inactive controller still says why it stopped.
  diagnostics_ = rclcpp::create_publisher<diagnostic_msgs::msg::DiagnosticArray>(*node, "/diagnostics", 10);
  log_timer_ = node->create_wall_timer(kLogEvery, [this] { log_messages(); });
  status_timer_ = node->create_wall_timer(kStatusEvery, [this] { publish_status(); });
  return CallbackReturn::SUCCESS;
}

void PolicyController::name_interfaces()
{
  const std::lock_guard lock(naming_);
  khjb_description description;
  if (named_ || khjb_drive_describe(drive_, &description) != KHJB_OK) {
    return;
  }
  state_names_ = interface_names(description.states, description.state_count);
  command_names_ = interface_names(description.inputs, description.input_count);
  readings_.resize(description.state_count);
  efforts_.resize(description.input_count);
  named_ = true;
}

rcl_interfaces::msg::SetParametersResult PolicyController::adopt(const std::vector<rclcpp::Parameter> & parameters)
{
  const Settings settings(only_settings(parameters));
  rcl_interfaces::msg::SetParametersResult result;
  result.successful = settings.size() == 0 || khjb_drive_set(drive_, settings.data(), settings.size()) == KHJB_OK;
  if (!result.successful) {
    result.reason = khjb_error();
  }
  name_interfaces();
  return result;
}

void PolicyController::hear_policy(const khjb_msgs::msg::Policy & policy)
{
  if (khjb_drive_offer(drive_, policy.data.data(), policy.data.size()) != KHJB_OK) {
    RCLCPP_ERROR(get_node()->get_logger(), "%s", khjb_error());
  }
  name_interfaces();
}

CallbackReturn PolicyController::on_activate(const rclcpp_lifecycle::State &)
{
  if (!named_ || !are_named(state_interfaces_, state_names_) || !are_named(command_interfaces_, command_names_)) {
    RCLCPP_ERROR(
      get_node()->get_logger(), "there is no policy yet; set the parameter policy or start a learner, and try again");
    return CallbackReturn::FAILURE;
  }
  const std::lock_guard lock(writing_);
  started_ = khjb_drive_start(drive_) == KHJB_OK;
  return started_ ? CallbackReturn::SUCCESS : CallbackReturn::FAILURE;
}

return_type PolicyController::update(const rclcpp::Time &, const rclcpp::Duration & period)
{
  const std::unique_lock lock(writing_, std::try_to_lock);
  if (!lock || !started_) {
    return return_type::OK;
  }
  for (size_t i = 0; i < readings_.size(); ++i) {
    readings_[i] = state_interfaces_[i].get_optional().value_or(std::numeric_limits<double>::quiet_NaN());
  }
  const khjb_result result = khjb_drive_update(
    drive_, period.seconds(), readings_.data(), readings_.size(), efforts_.data(), efforts_.size());
  write_efforts(kTries);
  // After an error the manager deactivates us, and starts any fallback controllers.
  return result == KHJB_OK ? return_type::OK : return_type::ERROR;
}

bool PolicyController::write_efforts(unsigned int tries)
{
  bool written = true;
  for (size_t j = 0; j < command_interfaces_.size(); ++j) {
    written &= command_interfaces_[j].set_value(efforts_[j], tries);
  }
  return written;
}

void PolicyController::stop()
{
  const std::lock_guard lock(writing_);
  if (!started_) {
    return;
  }
  started_ = false;
  if (khjb_drive_stop(drive_, efforts_.data(), efforts_.size()) != KHJB_OK || !write_efforts(kLastTries)) {
    RCLCPP_FATAL(get_node()->get_logger(), "the safe effort could not be written; stop the robot");
  }
}

CallbackReturn PolicyController::on_deactivate(const rclcpp_lifecycle::State &)
{
  stop();
  return CallbackReturn::SUCCESS;
}

CallbackReturn PolicyController::on_cleanup(const rclcpp_lifecycle::State &)
{
  close();
  return CallbackReturn::SUCCESS;
}

CallbackReturn PolicyController::on_error(const rclcpp_lifecycle::State & state)
{
  stop();
  return on_cleanup(state);
}

CallbackReturn PolicyController::on_shutdown(const rclcpp_lifecycle::State & state)
{
  stop();
  const std::chrono::duration<double> cycles(kShutdownCycles / std::max(1u, get_update_rate()));
  std::this_thread::sleep_for(cycles + kShutdownSlack);
  return on_cleanup(state);
}

void PolicyController::close()
{
  on_set_.reset();
  policies_.reset();
  log_timer_.reset();
  status_timer_.reset();
  const std::lock_guard lock(naming_);
  named_ = false;
  khjb_drive_close(drive_.exchange(0));  // A callback that is still running then gets errors, and no more.
}

void PolicyController::log_messages()
{
  khjb_level level;
  char text[kTextSize];
  while (khjb_drive_message(drive_, &level, text, sizeof text) == KHJB_OK && text[0] != 0) {
    const auto logger = get_node()->get_logger();
    RCLCPP_INFO_EXPRESSION(logger, level == KHJB_LEVEL_OK, "%s", text);
    RCLCPP_WARN_EXPRESSION(logger, level == KHJB_LEVEL_WARN, "%s", text);
    RCLCPP_ERROR_EXPRESSION(logger, level == KHJB_LEVEL_ERROR, "%s", text);
  }
}

void PolicyController::publish_status()
{
  khjb_level level;
  char text[kTextSize];
  if (khjb_drive_status(drive_, &level, text, sizeof text) != KHJB_OK) {
    return;
  }
  diagnostic_msgs::msg::DiagnosticArray array;
  array.header.stamp = get_node()->now();
  auto & status = array.status.emplace_back();
  status.level = static_cast<uint8_t>(level);
  status.name = get_node()->get_node_base_interface()->get_fully_qualified_name();
  status.hardware_id = "khjb";
  std::istringstream lines(text);
  std::getline(lines, status.message);
  for (diagnostic_msgs::msg::KeyValue pair; std::getline(lines, pair.key, '=');) {
    pair.value.clear();
    std::getline(lines, pair.value);
    status.values.push_back(pair);
  }
  diagnostics_->publish(array);
}

}  // namespace khjb_controllers

PLUGINLIB_EXPORT_CLASS(khjb_controllers::PolicyController, controller_interface::ControllerInterface)
